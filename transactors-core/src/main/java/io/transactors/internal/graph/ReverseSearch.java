package io.transactors.internal.graph;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * A search against the edges, in step with a {@link ClusterSearch}, that can show early that the start is on no cycle of
 * ended transactions. While a long chain commits link by link, every noted blocker is soon out of date, and each member
 * that ends would otherwise walk all the way to the front.
 */
final class ReverseSearch {
    private final Descriptor start;
    private final Set<Descriptor> seen = new HashSet<>();
    private final Deque<Descriptor> frontier = new ArrayDeque<>();
    private List<Descriptor> dependents = List.of();
    private int next;
    private boolean foundCycle;

    ReverseSearch(Descriptor start) {
        this.start = start;
        frontier.add(start);
    }

    /** Looks at one more edge. Returns false once it is certain that there is no cycle. */
    boolean step() {
        if (foundCycle) {
            return true;
        }
        while (next == dependents.size()) {
            Descriptor reached = frontier.poll();
            if (reached == null) {
                return false;
            }
            dependents = reached.dependents == null ? List.of() : reached.dependents;
            next = 0;
        }
        start.edgesVisited++;
        Descriptor dependent = dependents.get(next++);
        if (dependent == start) {
            foundCycle = true;
        } else if (dependent.state == State.ENDED && seen.add(dependent)) {
            frontier.add(dependent);
        }
        return true;
    }
}
