package io.transactors.internal.waiting;

import io.transactors.internal.graph.Dependencies;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.rerun.Age;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.support.Deadline;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Breaks cycles of waits by rolling back the youngest transaction that queues in them. */
final class Deadlocks {
    private static final long FIRST_DELAY = TimeUnit.MILLISECONDS.toNanos(50);
    private static final int MOST_DOUBLINGS = 20;

    /** A party that polls has a new wait at each look, so its cycle always seems new. */
    private static final int DELAYS_FOR_A_POLLER = 8;

    private Deadlocks() {}

    /** Looks for a cycle through the queue edges of {@code wait}. */
    static void resolve(Blocked wait, Descriptor self) {
        boolean inCycle = false;
        List<WaitGraph.Edge> queueEdges = WaitGraph.queueEdgesOf(self, wait);
        if (wait.kind == Blocked.Kind.RECEIVE) {
            queueEdges.addAll(WaitGraph.queueEdgesOfForwarders(self, wait));
        }
        for (WaitGraph.Edge own : queueEdges) {
            List<WaitGraph.Edge> cycle = own.isCall() ? cycleOfCalls(own) : null;
            if (cycle != null) {
                breakAtYoungest(cycle);
                return;
            }
            cycle = closedBy(own, Reach.path(own.to(), self));
            if (cycle != null) {
                inCycle = true;
                breakAfterDelay(wait, cycle);
            }
        }
        if (!inCycle) {
            wait.inCycleSince = -1;
        }
    }

    private static @Nullable List<WaitGraph.Edge> cycleOfCalls(WaitGraph.Edge own) {
        return closedBy(own, WaitGraph.path(own.to(), own.from(), edge -> edge.via() == null || edge.isCall()));
    }

    private static @Nullable List<WaitGraph.Edge> closedBy(WaitGraph.Edge own, @Nullable List<WaitGraph.Edge> cycle) {
        if (cycle == null) {
            return null;
        }
        cycle.add(own);
        for (WaitGraph.Edge edge : cycle) {
            if (edge.isCall() && WaitGraph.needs(edge.to(), edge.from())) {
                if (edge.from() != own.from()) {
                    edge.from().wake(); // it is about to be served, and has only not noticed yet
                }
                return null;
            }
        }
        return cycle;
    }

    /** A third party may yet answer a receive in the cycle, so it gets time, and more with each rollback. */
    private static void breakAfterDelay(Blocked wait, List<WaitGraph.Edge> cycle) {
        long now = Deadline.now();
        wait.inCycleSince = wait.inCycleSince < 0 ? now : wait.inCycleSince;
        long since = wait.inCycleSince;
        int lost = 0;
        for (WaitGraph.Edge edge : cycle) {
            if (edge.via() != null) {
                lost = Math.max(lost, edge.via().deadlocksLost);
                since = Math.max(since, edge.via().inGraphSince); // the cycle seen earlier may have been another
            }
        }
        long delay = FIRST_DELAY << Math.min(lost, MOST_DOUBLINGS);
        if (now - since >= delay || now - wait.inCycleSince >= DELAYS_FOR_A_POLLER * delay) {
            wait.inCycleSince = -1;
            breakAtYoungest(cycle);
        }
    }

    /**
     * A transaction that queues, and the wait that it holds up, directly or through those that depend on it.
     *
     * @param clears whether its rollback would let that wait end
     */
    private record Victim(WaitGraph.Edge own, WaitGraph.Edge heldUp, boolean clears) {
        Victim orYounger(@Nullable Victim other) {
            return other != null && age().isOlderThan(other.age()) ? other : this;
        }

        private Age age() {
            return Objects.requireNonNull(own.waiting().age);
        }
    }

    private static void breakAtYoungest(List<WaitGraph.Edge> cycle) {
        for (WaitGraph.Edge edge : cycle) {
            if (edge.from().state.isFinished()
                    || (edge.via() != null && !edge.from().waits.contains(edge.via()))) {
                return; // the cycle has dissolved while it was being traced
            }
        }
        Victim victim = victimIn(cycle);
        if (!victim.clears && victim.own.waiting().deadlocksLost > 0 && rollBackAHolder(cycle)) {
            return;
        }
        for (WaitGraph.Edge edge : cycle) {
            if (edge.queued() && edge.from() != victim.own.from()) {
                // Otherwise the victim's rerun could be first again.
                edge.waiting().target.promote(!victim.clears && edge.equals(victim.heldUp));
            }
        }
        Dependencies.abort(victim.own.from(), RollbackCause.DEADLOCK);
    }

    /** The last resort, when the rollback of nobody who queues helps: one that holds a server and waits in another way. */
    private static boolean rollBackAHolder(List<WaitGraph.Edge> cycle) {
        for (WaitGraph.Edge edge : cycle) {
            if (edge.isCall() && edge.isClearedByRollback()) {
                edge.waiting().target.promote(false);
                Dependencies.abort(edge.to(), RollbackCause.DEADLOCK);
                return true;
            }
        }
        return false;
    }

    /**
     * The youngest, unless its rerun would close the same cycle for ever and another's rollback would not. A receiver gets
     * one try, as its rerun may take another course.
     */
    private static Victim victimIn(List<WaitGraph.Edge> cycle) {
        Victim youngest = null;
        Victim youngestThatClears = null;
        WaitGraph.Edge heldUp = cycle.get(cycle.size() - 1);
        for (WaitGraph.Edge edge : cycle) {
            if (edge.queued()) {
                Victim victim = new Victim(edge, heldUp, heldUp.isClearedByRollback());
                youngest = victim.orYounger(youngest);
                youngestThatClears = victim.clears ? victim.orYounger(youngestThatClears) : youngestThatClears;
            }
            heldUp = edge.via() == null ? heldUp : edge;
        }
        Objects.requireNonNull(youngest);
        boolean worthATry = !youngest.heldUp.isCall() && youngest.own.waiting().deadlocksLost == 0;
        return youngestThatClears == null || worthATry ? youngest : youngestThatClears;
    }
}
