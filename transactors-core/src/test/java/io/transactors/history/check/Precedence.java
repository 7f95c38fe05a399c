package io.transactors.history.check;

import io.transactors.history.model.Change;
import io.transactors.history.model.Event;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Decides in about linear time, for any number of threads, whether steps have a serial order. It needs steps in which
 * each write stores a new value in a cell that the step has read. The values then show the order of each cell's writers,
 * and an order of all steps exists unless what must precede what has a cycle.
 */
final class Precedence {
    private static final int CYCLES_COMPARED = 20;

    /** A step; or, with none, the moment at which one had ended. */
    private static final class Node {
        final @Nullable Step step;
        final List<Node> later = new ArrayList<>(4);
        int unplacedEarlier;

        Node(@Nullable Step step) {
            this.step = step;
        }

        void precede(Node other) {
            later.add(other);
            other.unplacedEarlier++;
        }
    }

    /** One value of a cell. The initial one has no writer. */
    private static final class Version {
        @Nullable
        Node writer;

        @Nullable
        Node overwriter;
    }

    private final List<Node> nodes = new ArrayList<>();
    private final List<Map<Long, Version>> versions = new ArrayList<>();
    private boolean applies = true;

    Precedence(int cells, List<Step> steps) {
        for (int cell = 0; cell < cells; cell++) {
            versions.add(new HashMap<>(Map.of(0L, new Version())));
        }
        for (int i = 0; i < steps.size() && applies; i++) {
            nodes.add(new Node(steps.get(i)));
            applies = noteVersionsOf(nodes.get(i));
        }
    }

    /** Whether the steps are of the kind that this can judge. */
    boolean applies() {
        return applies;
    }

    private boolean noteVersionsOf(Node node) {
        for (Step.Read read : node.step.reads()) {
            if (!read.own().isStore() && !read.own().equals(Change.NONE)) {
                return false;
            }
        }
        for (Event write : lastWritesOf(node.step)) {
            Version version = new Version();
            version.writer = node;
            if (!write.change().isStore()
                    || readOf(node.step, write.target()) == null
                    || versions.get(write.target()).put(write.change().offset(), version) != null) {
                return false;
            }
        }
        return node.step.writeOrders().size() == 1;
    }

    private static List<Event> lastWritesOf(Step step) {
        List<Event> last = new ArrayList<>(step.writes().size());
        for (Event write : step.writes()) {
            last.removeIf(earlier -> earlier.target() == write.target());
            last.add(write);
        }
        return last;
    }

    /** The step's first read of what the cell held before the step. */
    private static Step.@Nullable Read readOf(Step step, int cell) {
        for (Step.Read read : step.reads()) {
            if (read.cell() == cell && !read.own().isStore()) {
                return read;
            }
        }
        return null;
    }

    /** A few steps that rule out every order, or none if there is an order. It can be asked once. */
    List<Step> contradiction() {
        for (Node node : nodes) {
            if (!readsOnlyWhatWasWritten(node.step)) {
                return List.of(node.step);
            }
            for (Event write : node.step.writes()) {
                Version replaced = versionSeenBy(readOf(node.step, write.target()));
                if (replaced.overwriter != null && replaced.overwriter != node) {
                    return List.of(replaced.overwriter.step, node.step);
                }
                replaced.overwriter = node;
            }
        }
        orderByValuesAndMessages();
        orderByTime();
        return shortCycleAmong(unplaceable());
    }

    private boolean readsOnlyWhatWasWritten(Step step) {
        for (Step.Read read : step.reads()) {
            if (read.own().isStore() ? read.seen() != read.own().offset() : versionSeenBy(read) == null) {
                return false;
            }
        }
        return true;
    }

    private @Nullable Version versionSeenBy(Step.Read read) {
        return versions.get(read.cell()).get(read.seen());
    }

    private void orderByValuesAndMessages() {
        Node[] byId =
                new Node[nodes.stream().mapToInt(node -> node.step.id()).max().orElse(0) + 1];
        nodes.forEach(node -> byId[node.step.id()] = node);
        for (Node node : nodes) {
            for (Step.Read read : node.step.reads()) {
                if (!read.own().isStore()) {
                    placeAt(versionSeenBy(read), node);
                }
            }
            for (int id : node.step.after()) {
                if (id < byId.length && byId[id] != null) {
                    byId[id].precede(node);
                }
            }
        }
    }

    private static void placeAt(Version seen, Node reader) {
        if (seen.writer != null) {
            seen.writer.precede(reader);
        }
        if (seen.overwriter != null && seen.overwriter != reader) {
            reader.precede(seen.overwriter);
        }
    }

    /** A chain of the moments at which steps ended stands for an edge from each step to all that began later. */
    private void orderByTime() {
        long[] ends = nodes.stream()
                .mapToLong(node -> node.step.end())
                .sorted()
                .distinct()
                .toArray();
        Node[] moments = new Node[ends.length];
        for (int i = 0; i < ends.length; i++) {
            moments[i] = new Node(null);
            if (i > 0) {
                moments[i - 1].precede(moments[i]);
            }
        }
        for (Node node : nodes) {
            node.precede(moments[Arrays.binarySearch(ends, node.step.end())]);
            int found = Arrays.binarySearch(ends, node.step.begin());
            int lastBefore = found >= 0 ? found : -found - 2;
            if (lastBefore >= 0) {
                moments[lastBefore].precede(node);
            }
        }
    }

    /** Places every step whose predecessors are placed. What is left lies on a cycle or behind one. */
    private List<Node> unplaceable() {
        Deque<Node> ready = new ArrayDeque<>(
                nodes.stream().filter(node -> node.unplacedEarlier == 0).toList());
        while (!ready.isEmpty()) {
            for (Node next : ready.remove().later) {
                if (--next.unplacedEarlier == 0) {
                    ready.add(next);
                }
            }
        }
        return nodes.stream().filter(node -> node.unplacedEarlier > 0).toList();
    }

    private static List<Step> shortCycleAmong(List<Node> suspects) {
        return suspects.stream()
                .map(Precedence::cycleThrough)
                .filter(cycle -> !cycle.isEmpty())
                .limit(CYCLES_COMPARED)
                .min(Comparator.comparingInt(List::size))
                .orElse(List.of());
    }

    /** Each step of the result must precede the next, and the last the first. */
    private static List<Step> cycleThrough(Node start) {
        Map<Node, Node> reachedFrom = new HashMap<>();
        Deque<Node> frontier = new ArrayDeque<>(List.of(start));
        while (!frontier.isEmpty() && !reachedFrom.containsKey(start)) {
            Node node = frontier.remove();
            for (Node next : node.later) {
                if (reachedFrom.putIfAbsent(next, node) == null) {
                    frontier.add(next);
                }
            }
        }
        List<Step> cycle = new ArrayList<>();
        for (Node node = reachedFrom.get(start); node != null; node = node == start ? null : reachedFrom.get(node)) {
            if (node.step != null) {
                cycle.add(node.step);
            }
        }
        Collections.reverse(cycle);
        return cycle;
    }
}
