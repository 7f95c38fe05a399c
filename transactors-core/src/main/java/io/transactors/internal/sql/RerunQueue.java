package io.transactors.internal.sql;

import io.transactors.internal.cell.Cell;
import io.transactors.internal.rerun.Age;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Wait;
import java.util.Comparator;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Lets the blocks that lost on one ref, while they had a connection, run again one at a time, oldest first. Together they
 * would queue for the ref's row, each with a snapshot that the commit ahead of it makes stale.
 *
 * <p>A turn is only a courtesy, and passes on after a bounded time. So no wait for one can last for ever.
 */
final class RerunQueue {
    private static final long LONGEST_TURN = TimeUnit.MILLISECONDS.toNanos(100);
    private static final long LONGEST_PAUSE = TimeUnit.MILLISECONDS.toNanos(30);
    private static final int RUNS_IN_A_PAUSE = 6;
    private static final long FIRST_BACK_OFF = TimeUnit.MILLISECONDS.toNanos(1);
    private static final int MOST_DOUBLINGS = 6;

    /** A queue exists while somebody is in it. It and its turns change only inside {@code compute}. */
    private static final Map<Cell, RerunQueue> QUEUES = new ConcurrentHashMap<>();

    private final PriorityQueue<Turn> waiting =
            new PriorityQueue<>(Comparator.comparing((Turn turn) -> turn.age, Age.OLDEST_FIRST));
    private @Nullable Turn holder;
    private boolean joinedDuringTurn;

    private RerunQueue() {}

    static boolean existsFor(Cell cell) {
        return QUEUES.containsKey(cell);
    }

    /** Waits for the turn, which the run then has until it ends. */
    static void awaitTurn(Txn txn, Cell cell) {
        Turn turn = new Turn(cell, txn.history().age());
        txn.performLasting(turn);
        try (Wait wait = new Wait(txn, "its turn at " + cell)) {
            for (long look = Deadline.after(LONGEST_TURN); turn.startsAt == Deadline.NEVER; ) {
                wait.park(look);
                if (Deadline.hasPassed(look)) {
                    QUEUES.computeIfPresent(cell, (key, queue) -> queue.endOverdueTurn());
                    look = Deadline.after(LONGEST_TURN);
                }
            }
            parkUntil(wait, turn.startsAt);
        }
    }

    /** After a conflict in the database, which names no ref to queue for. */
    static void backOff(Txn txn) {
        int doublings = txn.history().losses(RollbackCause.DATABASE) - 2;
        if (doublings >= 0) {
            long longest = FIRST_BACK_OFF << Math.min(doublings, MOST_DOUBLINGS);
            try (Wait wait = new Wait(txn, "a lock in the database")) {
                parkUntil(wait, Deadline.after(ThreadLocalRandom.current().nextLong(longest)));
            }
        }
    }

    private static void parkUntil(Wait wait, long time) {
        while (!Deadline.hasPassed(time)) {
            wait.park(time);
        }
    }

    private RerunQueue join(Turn turn) {
        waiting.add(turn);
        joinedDuringTurn = true;
        if (holder == null) {
            passOn(0);
        }
        return this;
    }

    private @Nullable RerunQueue leave(Turn turn) {
        if (holder == turn) {
            // A turn costs a block that is not in the queue its run. If there are such, they get time for several.
            long took = Math.max(0, Deadline.now() - turn.startsAt);
            passOn(joinedDuringTurn ? Math.min(LONGEST_PAUSE, RUNS_IN_A_PAUSE * took) : 0);
        } else {
            waiting.remove(turn);
        }
        return holder == null ? null : this;
    }

    private @Nullable RerunQueue endOverdueTurn() {
        if (holder != null && Deadline.now() - holder.startsAt >= LONGEST_TURN) {
            passOn(0);
        }
        return holder == null ? null : this;
    }

    private void passOn(long pause) {
        joinedDuringTurn = false;
        holder = waiting.poll();
        if (holder != null) {
            holder.startsAt = Deadline.after(pause);
            LockSupport.unpark(holder.thread);
        }
    }

    private static final class Turn implements Effect {
        final Cell cell;
        final Age age;
        final Thread thread = Thread.currentThread();
        volatile long startsAt = Deadline.NEVER;

        Turn(Cell cell, Age age) {
            this.cell = cell;
            this.age = age;
        }

        @Override
        public void apply() {
            QUEUES.compute(cell, (key, queue) -> (queue == null ? new RerunQueue() : queue).join(this));
        }

        @Override
        public void undo() {
            QUEUES.computeIfPresent(cell, (key, queue) -> queue.leave(this));
        }

        @Override
        public void committed() {
            undo();
        }
    }
}
