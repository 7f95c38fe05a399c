package io.transactors.internal.mailbox;

import io.transactors.internal.graph.Holding;
import io.transactors.internal.graph.Reservation;
import io.transactors.internal.group.GroupMember;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.waiting.Blocked;
import io.transactors.internal.waiting.Precedence;
import io.transactors.internal.waiting.WaitTarget;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Lets blocks that have asked one receiver, and lost a conflict meanwhile, run again one at a time. If they all ran at once,
 * each commit would make the rest stale again.
 */
final class AskTurns implements WaitTarget {
    private static final long LOOK_EVERY = TimeUnit.MILLISECONDS.toNanos(3);

    private final Object receiver;

    // Guarded by this.
    private final Set<Thread> queue = new LinkedHashSet<>(2);
    private @Nullable Turn current;
    private long turns;

    AskTurns(Object receiver) {
        this.receiver = receiver;
    }

    /** As {@link Reservation#take}. The turn lasts until the run ends. */
    boolean take(Txn txn, long patienceNanos) {
        GroupMember run = GroupMember.of(txn);
        Thread thread = Thread.currentThread();
        try (Blocked blocked = new Blocked(txn, Blocked.Kind.PAUSE, this)) {
            long seen = -1;
            long until = 0;
            Turn stalled = null;
            while (true) {
                Turn ahead;
                synchronized (this) {
                    queue.add(thread);
                    boolean isNext = queue.iterator().next() == thread;
                    if (isNext && (current == null || current == stalled)) {
                        Turn turn = new Turn(run);
                        run.hold(turn);
                        current = turn;
                        turns++;
                        return true;
                    }
                    ahead = isNext ? current : null;
                    if (seen != turns) {
                        seen = turns;
                        until = Deadline.after(patienceNanos);
                    }
                }
                if (Deadline.hasPassed(until)) {
                    return false;
                }
                if (ahead != null && Precedence.isLeftSleeping(ahead.run)) {
                    stalled = ahead; // the receiver may answer several askers in one block, and so wait for this one
                } else {
                    blocked.park(ahead == null ? until : Math.min(until, Deadline.after(LOOK_EVERY)));
                }
            }
        } finally {
            synchronized (this) {
                queue.remove(thread);
                wakeNext();
            }
        }
    }

    private void wakeNext() {
        if (!queue.isEmpty()) {
            LockSupport.unpark(queue.iterator().next());
        }
    }

    private final class Turn extends Holding {
        final GroupMember run;

        Turn(GroupMember run) {
            this.run = run;
        }

        @Override
        public void release() {
            synchronized (AskTurns.this) {
                if (current == this) {
                    current = null;
                    wakeNext();
                }
            }
        }
    }

    @Override
    public String toString() {
        return "its next turn at " + receiver;
    }
}
