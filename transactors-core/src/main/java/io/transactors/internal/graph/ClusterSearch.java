package io.transactors.internal.graph;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Tarjan's algorithm, without recursion: does an ended transaction complete a group? Runs under the group lock.
 *
 * <p>Every member searches when it ends, and again when it is poked because a dependency has committed. All but the last
 * search fail, so failing must be cheap. A search stops at the first transaction that is <em>at work</em>: running,
 * committing or poked. That loses nothing, since such a one will either search later or poke its dependents. The search
 * leaves it as the <em>blocker</em> of all it passed, where later searches find it in one step, and it resumes each list
 * of dependencies where the last one stopped. Blockers form a forest, because a new one is always a root.
 */
public final class ClusterSearch {
    /** What searches keep in a descriptor. */
    static final class Marks {
        /** A transaction that this one reaches, and that was at work when it was noted. */
        @Nullable
        Descriptor blocker;

        int cursor;

        // These have a meaning only while the descriptor is on the stack of the search in progress.
        boolean onStack;
        int index;
        int lowLink;
        int edgesLeft;

        @Nullable
        Descriptor parent;
    }

    /** Smaller searches are not worth a {@link ReverseSearch}. */
    private static final int LOOK_BACK_FROM = 4;

    private final Descriptor start;
    private final List<Descriptor> stack = new ArrayList<>(4);
    private @Nullable ReverseSearch wayBack;

    private ClusterSearch(Descriptor start) {
        this.start = start;
    }

    /** The group that {@code start} belongs to, if it is ready to commit; otherwise null. */
    public static @Nullable List<Descriptor> groupOf(Descriptor start) {
        if (start.dependencies == null) {
            return List.of(start);
        }
        ClusterSearch search = new ClusterSearch(start);
        try {
            return search.run() ? search.stack : null;
        } finally {
            for (Descriptor visited : search.stack) {
                marksOf(visited).onStack = false;
                marksOf(visited).parent = null;
            }
        }
    }

    private boolean run() {
        if (isStillBlocked() || !enter(start, null)) {
            return false;
        }
        Descriptor current = start;
        while (true) {
            Marks marks = marksOf(current);
            if (marks.edgesLeft == 0) {
                if (marks.lowLink == marks.index || marks.parent == null) {
                    return current == start; // any other component would have to commit first
                }
                current = marks.parent;
                marksOf(current).lowLink = Math.min(marksOf(current).lowLink, marks.lowLink);
                continue;
            }
            marks.edgesLeft--;
            Descriptor next = nextDependency(current);
            if (next.state == State.COMMITTED) {
                continue;
            }
            if (marksOf(next).onStack) {
                marks.lowLink = Math.min(marks.lowLink, marksOf(next).index);
            } else if (mayBeOnCycle() && enter(next, current)) {
                current = next;
            } else {
                return false;
            }
        }
    }

    private boolean isStillBlocked() {
        Marks marks = marksOf(start);
        Descriptor noted = marks.blocker;
        marks.blocker = null; // first: the path from the noted one may lead back here
        if (noted != null) {
            marks.blocker = blockerOf(noted);
        }
        return marks.blocker != null;
    }

    private boolean mayBeOnCycle() {
        if (stack.size() < LOOK_BACK_FROM) {
            return start.dependents != null;
        }
        if (wayBack == null) {
            wayBack = new ReverseSearch(start);
        }
        return wayBack.step();
    }

    /** Pushes an ended transaction. Returns false if one of its own dependencies is known to be blocked. */
    private boolean enter(Descriptor descriptor, @Nullable Descriptor parent) {
        Marks marks = marksOf(descriptor);
        marks.index = stack.size();
        marks.lowLink = marks.index;
        marks.parent = parent;
        marks.edgesLeft = descriptor.dependencies == null ? 0 : descriptor.dependencies.size();
        stack.add(descriptor);
        marks.onStack = true;
        for (int i = 0; i < marks.edgesLeft; i++) {
            Descriptor blocker = blockerOf(nextDependency(descriptor));
            if (blocker != null) {
                for (Descriptor reachesBlocker : stack) {
                    marksOf(reachesBlocker).blocker = blocker;
                }
                return false;
            }
        }
        return true;
    }

    private Descriptor nextDependency(Descriptor descriptor) {
        List<Descriptor> dependencies = Objects.requireNonNull(descriptor.dependencies);
        Marks marks = marksOf(descriptor);
        marks.cursor = marks.cursor + 1 < dependencies.size() ? marks.cursor + 1 : 0;
        start.edgesVisited++;
        return dependencies.get(marks.cursor);
    }

    /** A transaction still at work that {@code from} is known to reach, or null. Shortens the path that it follows. */
    private @Nullable Descriptor blockerOf(Descriptor from) {
        Descriptor last = from;
        for (Descriptor next = notedBlocker(last); next != null; next = notedBlocker(last)) {
            start.edgesVisited++;
            last = next;
        }
        for (Descriptor node = from; node != null && node != last; ) {
            Descriptor next = notedBlocker(node);
            marksOf(node).blocker = last;
            node = next;
        }
        return isAtWork(last) ? last : null;
    }

    private static boolean isAtWork(Descriptor descriptor) {
        return descriptor.state == State.ENDED ? descriptor.poked : !descriptor.state.isFinished();
    }

    private static @Nullable Descriptor notedBlocker(Descriptor descriptor) {
        Marks marks = descriptor.marks;
        return marks != null && descriptor.state == State.ENDED && !descriptor.poked ? marks.blocker : null;
    }

    private static Marks marksOf(Descriptor descriptor) {
        if (descriptor.marks == null) {
            descriptor.marks = new Marks();
        }
        return descriptor.marks;
    }
}
