package io.transactors.internal.mailbox;

import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.group.GroupMember;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Failures;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.waiting.Blocked;
import io.transactors.internal.waiting.WaitTarget;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** The bound on a destination's waiting messages. A message has a place from when it is sent until it is taken. */
final class Capacity implements WaitTarget {
    private final Destination<?> destination;
    private final int limit;

    // Guarded by this.
    private final Map<Descriptor, Integer> sentByOpenRuns = new HashMap<>(2);
    private final Deque<Thread> waiting = new ArrayDeque<>(1);
    private int used;

    Capacity(Destination<?> destination, int limit) {
        this.destination = destination;
        this.limit = limit;
    }

    /** Performs a tentative {@code send} once there is room. The send frees its place if it is undone. */
    boolean send(Txn txn, Effect send, long timeoutNanos) {
        Descriptor sender = GroupMember.of(txn);
        if (sentBy(sender) >= limit) {
            throw Failures.overCapacity(txn.settings().describe(), destination, limit);
        }
        if (!reserve(txn, timeoutNanos)) {
            return false;
        }
        boolean sent = false;
        try {
            txn.perform(new Effect() {
                @Override
                public void apply() {
                    count(sender, 1);
                }

                @Override
                public void undo() {
                    count(sender, -1);
                }

                @Override
                public void committed() {
                    count(sender, -1);
                }
            });
            txn.perform(send);
            sent = true;
        } finally {
            if (!sent) {
                free();
            }
        }
        return true;
    }

    private synchronized int sentBy(Descriptor sender) {
        return sentByOpenRuns.getOrDefault(sender, 0);
    }

    private synchronized void count(Descriptor sender, int change) {
        sentByOpenRuns.merge(sender, change, (a, b) -> a + b == 0 ? null : a + b);
    }

    boolean reserve(@Nullable Txn txn, long timeoutNanos) {
        if (tryReserve()) {
            return true;
        }
        if (destination.isConsumer(txn)) {
            retake(); // it would wait for itself
            return true;
        }
        long deadline = Deadline.after(timeoutNanos);
        synchronized (this) {
            waiting.add(Thread.currentThread());
        }
        try (Blocked blocked = new Blocked(txn, Blocked.Kind.ROOM, this)) {
            while (true) {
                destination.ensureOpen();
                if (tryReserve()) {
                    return true;
                }
                if (Deadline.hasPassed(deadline)) {
                    return false;
                }
                if (!blocked.spin()) {
                    blocked.park(deadline);
                }
            }
        } finally {
            synchronized (this) {
                waiting.remove(Thread.currentThread());
                wakeNext();
            }
        }
    }

    /** Senders get their places in the order they came, so that none starves. */
    private synchronized boolean tryReserve() {
        if (used >= limit || (!waiting.isEmpty() && waiting.peek() != Thread.currentThread())) {
            return false;
        }
        used++;
        return true;
    }

    synchronized void free() {
        used--;
        wakeNext();
    }

    /** For a message that a rollback puts back. It must not wait, so it may go over the limit. */
    synchronized void retake() {
        used++;
    }

    private void wakeNext() {
        if (used < limit) {
            LockSupport.unpark(waiting.peek());
        }
    }

    synchronized void wakeAll() {
        waiting.forEach(LockSupport::unpark);
    }

    @Override
    public List<Descriptor> holders(Descriptor waiter) {
        List<Descriptor> holders;
        synchronized (this) {
            holders = new ArrayList<>(sentByOpenRuns.keySet());
        }
        holders.remove(waiter); // it waits for itself only if it also keeps the consumer from working
        Descriptor consumer = destination.consumer();
        if (consumer != null) {
            holders.add(consumer);
        }
        return holders;
    }

    /** A sender's rollback frees its places, and a caller's lets the server get on with its letters. */
    @Override
    public boolean isClearedByRollbackOf(Descriptor holder) {
        return sentBy(holder) > 0 || destination.isFreedByRollbackOf(holder);
    }

    @Override
    public String toString() {
        return "room in " + destination;
    }
}
