package io.transactors.internal.group;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.internal.graph.Dependencies;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.State;
import io.transactors.internal.graph.Tentative;
import io.transactors.internal.txn.Txn;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Descriptors without threads, so that a test decides the order in which they end, search and commit. */
final class Graph {
    private final List<Descriptor> nodes;

    /** Those who have been poked and have not searched since, oldest first. */
    private final Deque<Descriptor> poked = new ArrayDeque<>();

    private final List<List<Descriptor>> groups = new ArrayList<>();

    Graph(int size) {
        Txn txn = atomic(() -> Txn.required("a graph"));
        nodes = Stream.<Descriptor>generate(() -> new GroupMember(txn))
                .limit(size)
                .toList();
    }

    Descriptor node(int index) {
        return nodes.get(index);
    }

    void depend(int receiver, int sender) {
        Tentative message = new Tentative(node(sender)) {};
        assertThat(Dependencies.take(node(receiver), message)).isTrue();
    }

    void end(int index) {
        search(node(index));
    }

    /** Lets one poked descriptor search. Returns false if there is none. */
    boolean wakeOne() {
        Descriptor next = poked.poll();
        if (next != null && next.state == State.ENDED) {
            search(next);
        }
        return next != null;
    }

    void wakeAll() {
        boolean more = true;
        while (more) {
            more = wakeOne();
        }
    }

    private void search(Descriptor start) {
        List<Descriptor> group = Termination.search(start);
        if (group == null) {
            return;
        }
        Set<Descriptor> quiet = new LinkedHashSet<>();
        for (Descriptor member : group) {
            Dependencies.helpersOf(member, Integer.MAX_VALUE).stream()
                    .filter(dependent -> !dependent.poked)
                    .forEach(quiet::add);
        }
        Dependencies.commitGroup(group);
        groups.add(group);
        quiet.stream().filter(node -> node.poked && node.state == State.ENDED).forEach(poked::add);
    }

    /** In the order of their commits. */
    List<List<Descriptor>> groups() {
        return groups;
    }

    long edgesVisited() {
        return nodes.stream().mapToLong(Descriptor::edgesVisited).sum();
    }

    long count(State state) {
        return nodes.stream().filter(node -> node.state == state).count();
    }
}
