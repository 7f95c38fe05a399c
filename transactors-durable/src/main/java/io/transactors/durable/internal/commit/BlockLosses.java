package io.transactors.durable.internal.commit;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.transactors.durable.internal.form.Key;
import io.transactors.internal.block.Decider;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Wait;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** What a block has lost over stored states, and what it does about that between runs. Only its thread uses it. */
final class BlockLosses implements Decider.Losses {
    private static final int LOSSES_BEFORE_RESERVING = 2;
    private static final int REMOTE_LOSSES_BEFORE_PUBLISHING = 3;

    /** A run that takes this long reserves after its first loss. */
    private static final long LONG_RUN = MILLISECONDS.toNanos(20);

    private static final long TIME_FOR_OTHERS_TO_HEAR = MILLISECONDS.toNanos(300);
    private static final long SLACK_PER_LOSS = MILLISECONDS.toNanos(100);
    private static final long MOST_SLACK = SECONDS.toNanos(5);
    private static final long SHORTEST_PAUSE = 200_000;
    private static final int MOST_PAUSE_DOUBLINGS = 8;

    final Commits commits;
    final Reservations.Reservation reservation = new Reservations.Reservation();
    private int losses;
    private int remoteLosses;
    private long longestRun;
    private boolean reserves;

    // Of the run that was last lost over a stored state.
    private @Nullable Outcome outcome;
    private Set<Key> read = Set.of();
    private Set<Key> changed = Set.of();
    private boolean ranSql;
    private long commitNanos;

    BlockLosses(Commits commits) {
        this.commits = commits;
    }

    void add(Outcome loss, Set<Key> keysRead, Set<Key> keysChanged, long nanos, long nanosInCommit, boolean withSql) {
        commitNanos = nanosInCommit;
        outcome = loss;
        read = keysRead;
        changed = keysChanged;
        ranSql = withSql;
        losses++;
        remoteLosses += loss.isRemote() ? 1 : 0;
        longestRun = Math.max(longestRun, nanos);
        reserves |= loss == Outcome.RESERVED || losses >= LOSSES_BEFORE_RESERVING || nanos >= LONG_RUN;
    }

    @Override
    public void beforeRerun(Txn txn) {
        Outcome loss = outcome;
        outcome = null;
        try {
            boolean heldUpElsewhere = reserves && reserve(txn);
            if (loss == Outcome.BUSY) {
                // The lock's holder may need a ref that this block kept locked while it waited, and must get its turn.
                long backOff = SHORTEST_PAUSE << Math.min(losses, MOST_PAUSE_DOUBLINGS);
                pause(txn, commitNanos / 4 + ThreadLocalRandom.current().nextLong(backOff));
            }
            if (ranSql && reserves) {
                awaitQueuedCommits(txn);
            }
            if (!read.isEmpty() && (heldUpElsewhere || (loss != null && loss.isRemote()))) {
                commits.states.refresh(txn, read);
            }
        } catch (RuntimeException | Error ended) {
            commits.reservations.release(reservation);
            throw ended;
        }
        // The next run may not come to the store at all, or may wait for a block that this one bars.
        commits.reservations.limit(reservation, 2 * longestRun + Math.min(MOST_SLACK, losses * SLACK_PER_LOSS));
    }

    /** Returns whether other JVMs had time to change the keys meanwhile. */
    private boolean reserve(Txn txn) {
        boolean slow = longestRun >= LONG_RUN;
        boolean publish = remoteLosses >= (slow ? 1 : REMOTE_LOSSES_BEFORE_PUBLISHING);
        boolean news = commits.reservations.hold(reservation, read, changed, publish);
        if (news && slow) {
            pause(txn, Math.min(2 * longestRun, TIME_FOR_OTHERS_TO_HEAR));
        }
        return commits.reservations.awaitTurn(txn, reservation) || (news && slow);
    }

    /** A commit on the block's own connection cannot follow queued ones, and they may need a lock that its run takes. */
    private void awaitQueuedCommits(Txn txn) {
        try (Wait wait = new Wait(txn, "earlier commits of its durable keys")) {
            while (commits.states.cache.anyQueued(read) && wait.elapsed() < MOST_SLACK) {
                wait.nap();
            }
        }
    }

    private static void pause(Txn txn, long nanos) {
        long end = Deadline.after(nanos);
        try (Wait wait = new Wait(txn, "another JVM to finish with a durable key")) {
            while (!Deadline.hasPassed(end)) {
                wait.park(end);
            }
        }
    }
}
