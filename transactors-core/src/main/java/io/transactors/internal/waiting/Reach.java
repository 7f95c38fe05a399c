package io.transactors.internal.waiting;

import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.State;
import io.transactors.internal.support.Deadline;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The stalled transactions that a stalled one waits for, directly or not. One that is running is left out: it may yet take
 * the message or make the room, and if it does not, a later look finds it stalled.
 *
 * <p>Thousands may queue for one transaction, and each looks for a cycle from time to time. So one of them searches, and
 * the others use its result for several times as long as the search took.
 */
final class Reach {
    private static final int LIFE_IN_SEARCH_TIMES = 8;

    private final Map<Descriptor, WaitGraph.Edge> reachedBy;
    private final long expiry;

    private Reach(Map<Descriptor, WaitGraph.Edge> reachedBy, long expiry) {
        this.reachedBy = reachedBy;
        this.expiry = expiry;
    }

    /** A shortest path through stalled transactions, as of a moment ago, or null. It is empty if the two are the same. */
    static @Nullable List<WaitGraph.Edge> path(Descriptor from, Descriptor to) {
        List<WaitGraph.Edge> path = new ArrayList<>();
        if (from == to) {
            return path;
        }
        if (!isStalled(from)) {
            return null;
        }
        Map<Descriptor, WaitGraph.Edge> reachedBy = of(from).reachedBy;
        for (WaitGraph.Edge edge = reachedBy.get(to); edge != null; edge = reachedBy.get(edge.from())) {
            path.add(edge);
        }
        Collections.reverse(path);
        return path.isEmpty() ? null : path;
    }

    private static boolean isStalled(Descriptor descriptor) {
        return descriptor.state == State.ENDED || !descriptor.waits.isEmpty();
    }

    private static Reach of(Descriptor origin) {
        Reach known = origin.lock.locked(() -> knownOrClaim(origin));
        if (known != null) {
            return known;
        }
        Reach found = new Reach(Map.of(), 0);
        try {
            found = search(origin);
            return found;
        } finally {
            publish(origin, found);
        }
    }

    /** Returns null to the one thread that is to search. Until it is done, the others make do with the last result. */
    private static @Nullable Reach knownOrClaim(Descriptor origin) {
        Reach last = (Reach) origin.reach;
        if (last != null && !Deadline.hasPassed(last.expiry)) {
            return last;
        }
        origin.reach = new Reach(last == null ? Map.of() : last.reachedBy, Deadline.NEVER);
        return null;
    }

    private static void publish(Descriptor origin, Reach found) {
        origin.lock.locked(() -> origin.reach = origin.state.isFinished() ? null : found);
    }

    private static Reach search(Descriptor origin) {
        long began = Deadline.now();
        Map<Descriptor, WaitGraph.Edge> reachedBy = new HashMap<>();
        Set<Descriptor> followed = new HashSet<>();
        Deque<Descriptor> frontier = new ArrayDeque<>();
        for (Descriptor next = origin; next != null; next = frontier.poll()) {
            for (WaitGraph.Edge edge : WaitGraph.edgesOf(next, followed)) {
                if (edge.to() != origin && isStalled(edge.to()) && reachedBy.putIfAbsent(edge.to(), edge) == null) {
                    frontier.add(edge.to());
                }
            }
        }
        return new Reach(reachedBy, Deadline.after(LIFE_IN_SEARCH_TIMES * (Deadline.now() - began)));
    }
}
