package io.transactors.internal.mailbox;

import io.transactors.internal.graph.Holding;
import io.transactors.internal.graph.Reservation;
import io.transactors.internal.group.GroupMember;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.waiting.Blocked;
import io.transactors.internal.waiting.WaitTarget;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;

/**
 * Lets blocks that have asked one receiver, and lost a conflict meanwhile, run again one at a time. If they all ran at once,
 * each commit would make the rest stale again.
 */
final class AskTurns implements WaitTarget {
    private final Object receiver;

    // Guarded by this.
    private final Set<Thread> queue = new LinkedHashSet<>(2);
    private boolean taken;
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
            while (true) {
                synchronized (this) {
                    queue.add(thread);
                    if (!taken && queue.iterator().next() == thread) {
                        run.hold(new Turn());
                        taken = true;
                        turns++;
                        return true;
                    }
                    if (seen != turns) {
                        seen = turns;
                        until = Deadline.after(patienceNanos);
                    }
                }
                if (Deadline.hasPassed(until)) {
                    return false;
                }
                blocked.park(until);
            }
        } finally {
            synchronized (this) {
                queue.remove(thread);
                wakeNext();
            }
        }
    }

    private void wakeNext() {
        if (!taken && !queue.isEmpty()) {
            LockSupport.unpark(queue.iterator().next());
        }
    }

    private final class Turn extends Holding {
        @Override
        public void release() {
            synchronized (AskTurns.this) {
                taken = false;
                wakeNext();
            }
        }
    }

    @Override
    public String toString() {
        return "its next turn at " + receiver;
    }
}
