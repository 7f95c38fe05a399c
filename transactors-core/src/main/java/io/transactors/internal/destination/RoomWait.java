package io.transactors.internal.destination;

import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.group.GroupMember;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.waiting.Blocked;
import io.transactors.internal.waiting.WaitTarget;
import io.transactors.stm.ClosedException;
import io.transactors.stm.TransactionInterruptedException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** One thread's wait for room: before it sends, or after its block has committed messages over the bound. */
final class RoomWait implements WaitTarget {
    private static final long SPIN_DURING_NAP = TimeUnit.MICROSECONDS.toNanos(200);

    /** How many it needs; none after a commit. */
    final int places;

    /** How many have left the queue while it was first. Guarded by the capacity. */
    int timesPassed;

    private final Capacity capacity;
    private final boolean mayPass;
    private final Thread thread = Thread.currentThread();
    private @Nullable Descriptor sender;
    private volatile boolean passed;

    RoomWait(Capacity capacity, int places, boolean mayPass) {
        this.capacity = capacity;
        this.places = places;
        this.mayPass = mayPass;
    }

    /** Waits after a commit. An interrupt or a close only ends the wait, since the messages have been sent. */
    static void payDebt(Capacity capacity) {
        if (capacity.isWithinBound()) {
            return;
        }
        try {
            new RoomWait(capacity, 0, true).await(null, Deadline.NEVER);
        } catch (TransactionInterruptedException | ClosedException ended) {
            // The block has committed, so it returns normally. The interrupt flag is still set.
        }
    }

    /** Returns whether it has its places. */
    boolean await(@Nullable Txn txn, long deadline) {
        sender = txn == null ? null : GroupMember.of(txn);
        if (spinDuringNap(deadline)) {
            return true;
        }
        try (Blocked blocked = new Blocked(txn, Blocked.Kind.ROOM, this)) {
            capacity.enqueue(this);
            while (true) {
                capacity.destination.ensureOpen();
                long nap = capacity.endOfNap(this);
                if (capacity.tryEnd(this, passed)) {
                    return true;
                }
                if (Deadline.hasPassed(deadline)) {
                    return false;
                }
                if (nap != Deadline.NEVER || !capacity.isFirst(this) || !blocked.spin()) {
                    blocked.park(Math.min(deadline, nap));
                }
            }
        } finally {
            capacity.dequeue(this);
        }
    }

    /** While the head naps, room is for senders that stay awake. Returns whether it has got its places. */
    @SuppressWarnings("ThreadPriorityCheck") // the receiver may need this core, or this carrier
    private boolean spinDuringNap(long deadline) {
        long until = Math.min(deadline, Deadline.after(SPIN_DURING_NAP));
        while (capacity.isHeadNapping() && !Deadline.hasPassed(until)) {
            Thread.yield();
            if (capacity.tryTake(places)) {
                return true;
            }
        }
        return false;
    }

    boolean hasPassed() {
        return passed;
    }

    void wake() {
        LockSupport.unpark(thread);
    }

    @Override
    public boolean isOver() {
        return passed || capacity.isTurnOf(this) || capacity.isHeadNapping(); // a nap ends by itself
    }

    @Override
    public void addHoldersTo(Holders holders) {
        capacity.destination.addConsumerTo(holders);
        // If all looked at the senders, each wait's work would grow with those who have gone over the bound.
        if (places > 0
                && ((sender != null && (sender.sent != null || sender.holdsAServer())) || capacity.isFirst(this))) {
            for (Descriptor other : capacity.openSenders()) {
                holders.transaction(other == sender ? null : other);
            }
        }
    }

    /** A sender's rollback frees its places, and a caller's lets a server get on with its one-way requests. */
    @Override
    public boolean isFreedByRollbackOf(Descriptor holder) {
        return capacity.placesOf(holder) > 0 || capacity.destination.isFreedByRollbackOf(holder);
    }

    @Override
    public boolean mayPass() {
        return mayPass;
    }

    @Override
    public void pass() {
        passed = true;
        wake();
    }

    @Override
    public String advice() {
        return "The receiver of " + capacity.destination
                + " is not emptying it. If it is itself waiting to send, send from a block"
                + " or use trySend; otherwise start it, speed it up or raise the capacity.";
    }

    @Override
    public Object subject() {
        return capacity;
    }

    @Override
    public String toString() {
        return capacity.toString();
    }
}
