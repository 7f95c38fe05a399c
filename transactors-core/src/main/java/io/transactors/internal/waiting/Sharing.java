package io.transactors.internal.waiting;

import io.transactors.internal.graph.Defeat;
import io.transactors.internal.graph.Dependencies;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.Relatives;
import java.util.Objects;

/**
 * Decides what becomes of a call to a server that another run holds.
 *
 * <p>Two runs that share a server see each other's half-done work, which is right only within one group. So the caller is
 * let in if messages have made the two a group, and on loan if they may yet. A holder that depends on the caller must come
 * after it, and is rolled back. Anybody else waits.
 */
public final class Sharing {
    private enum Verdict {
        WAIT,
        SHARE,
        LEND,
        ROLL_BACK_HOLDER
    }

    private Sharing() {}

    /** For a run that has just got a server, for which those that it depends on may be queuing too. */
    public static void settleAround(Descriptor holder) {
        if (Dependencies.hasOpenDependency(holder)) {
            settle(new Deadlocks(new WaitGraph(holder, Deadlocks.NEARBY)));
        }
    }

    static boolean settle(Deadlocks search) {
        boolean settled = false;
        for (WaitGraph.Edge edge : search.graph.queueEdges) {
            Blocked call = edge.via();
            if (call != null && call.target instanceof WaitTarget.ServerQueue queue && !call.closed) {
                Descriptor holder = queue.holder();
                settled |= holder != null && holder.state.isOpen() && settle(search, call, queue, holder);
            }
        }
        return settled;
    }

    private static boolean settle(Deadlocks search, Blocked call, WaitTarget.ServerQueue queue, Descriptor holder) {
        Verdict verdict = judge(search, call, queue, holder);
        if (verdict == Verdict.ROLL_BACK_HOLDER) {
            queue.promote(!queue.isFreedByRollbackOf(holder));
            Dependencies.defeat(
                    holder, new Defeat(Defeat.Reason.CALLED_BY_DEPENDENCY, call.descriptor, queue.subject()));
        } else if (verdict != Verdict.WAIT) {
            queue.offer(holder, verdict == Verdict.LEND);
        }
        return verdict != Verdict.WAIT;
    }

    private static Verdict judge(Deadlocks search, Blocked call, WaitTarget.ServerQueue queue, Descriptor holder) {
        Descriptor caller = Objects.requireNonNull(call.descriptor);
        Setbacks past = Setbacks.ifAny(call.history);
        boolean hasLostOften = past != null && past.keepsLosingServers();
        if (Relatives.mayBe(holder, caller)) {
            if (Relatives.areKnownFellows(holder, caller)) {
                return Verdict.SHARE;
            }
            Relatives relatives = search.relativesOf(holder);
            if (relatives == null) {
                return Verdict.WAIT;
            }
            if (relatives.isFellow(caller)) {
                return Verdict.SHARE;
            }
            if (relatives.sharesFate(caller)) {
                return Verdict.LEND; // an earlier loan binds them, so neither can go first
            }
            if (relatives.isDependency(caller)) {
                return hasLostOften ? Verdict.LEND : Verdict.ROLL_BACK_HOLDER;
            }
            if (relatives.isCoworker(caller)) {
                if (past == null || search.now - call.since >= past.patienceBeforeLoan()) {
                    return Verdict.LEND;
                }
                return hasLostOften && !relatives.takesAlong(caller) ? Verdict.LEND : Verdict.WAIT;
            }
        }
        return past != null && mayBeAwaited(past, queue, holder) ? Verdict.LEND : Verdict.WAIT;
    }

    /** Whether the caller's earlier losses suggest that it is the one for whom the holder sleeps. */
    private static boolean mayBeAwaited(Setbacks past, WaitTarget.ServerQueue queue, Descriptor holder) {
        for (Blocked wait : Blocked.waitsOf(holder)) {
            if (wait.kind != Blocked.Kind.RECEIVE || wait.isOver()) {
                continue;
            }
            if (wait.target instanceof WaitTarget.MeetingPlace meeting && past.meetingLostAt() != null) {
                return past.meetingLostAt() == meeting.otherSide() && queue.users() < meeting.parties();
            }
            return past.keepsLosingServers();
        }
        return false;
    }
}
