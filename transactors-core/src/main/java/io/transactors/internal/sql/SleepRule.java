package io.transactors.internal.sql;

import io.transactors.internal.cell.Cell;
import io.transactors.internal.graph.Dependencies;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.Relatives;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Failures;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Wait;
import io.transactors.internal.waiting.Precedence;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Ends cycles of waits that run through rows or through a pool. A database does not tell for whom a statement waits, so
 * a long wait there counts as a wait for every other block that has a connection.
 *
 * <p>The victim is always the run that sleeps in memory with a connection. It can be stopped on any database, which a
 * wait for a row cannot, and never a commit. It runs again once the wait that it may have held up is over.
 *
 * <p>That cannot help a block which depends on the sleeper, since it would be rolled back too. Such a cycle means a group
 * with two connections, and ends in an exception.
 */
final class SleepRule {
    private static final long FIRST_PATIENCE = TimeUnit.MILLISECONDS.toNanos(100);
    private static final long LEAST_PATIENCE = TimeUnit.MILLISECONDS.toNanos(5);
    private static final long MOST_PATIENCE = TimeUnit.MILLISECONDS.toNanos(400);

    /** A pool may only be opening a connection. But one that had to be freed this recently is taken to be exhausted. */
    private static final long POOL_STAYS_EXHAUSTED = TimeUnit.SECONDS.toNanos(1);

    /** For a sleeper that is not known to wait for the stalled block, as in a receive from an unknown sender. */
    private static final long PATIENCE_WITHOUT_CYCLE = TimeUnit.MILLISECONDS.toNanos(500);

    /** A statement that ends this soon after a rollback was waiting for it. SQLite looks for its lock only this often. */
    private static final long PROMPTLY = TimeUnit.MILLISECONDS.toNanos(25);

    /** A dependent that has not answered yet may only be slow, and the sleeper may be waiting for somebody else. */
    private static final long PATIENCE_WITH_DEPENDENT = TimeUnit.SECONDS.toNanos(3);

    private static final long LONGEST_PAUSE = TimeUnit.SECONDS.toNanos(1);
    private static final int MOST_DOUBLINGS = 20;
    private static final int MOST_DOUBLINGS_IN_CYCLE = 4;

    /**
     * A wait that a sleeper may be holding up.
     *
     * @param stalled the wait
     * @param inCycle whether the sleeper, for its part, is known to wait for it
     * @param patience the rule's patience at that time
     */
    record Suspicion(DatabaseWait stalled, boolean inCycle, long patience) {}

    private final Pool pool;

    /** How long a statement may take before it counts as stalled. It learns to stay above statements that are only slow. */
    private volatile long patience = FIRST_PATIENCE;

    private volatile long poolExhaustedUntil;

    SleepRule(Pool pool) {
        this.pool = pool;
    }

    /** The wait for whose sake {@code run} must let go, having slept on {@code subject} for {@code asleep}; or null. */
    @Nullable
    Suspicion check(Txn run, boolean mayHoldRows, Object subject, long asleep) {
        long now = Deadline.now();
        long current = patience;
        long withPool = now < poolExhaustedUntil ? LEAST_PATIENCE : FIRST_PATIENCE;
        // Each rollback that may have been needless doubles the block's time, so it is not starved.
        int inVain = run.history == null ? 0 : run.history.letGoInVain;
        for (DatabaseWait other : DatabaseWait.all()) {
            if (other.pool == null ? !mayHoldRows : other.pool != pool) {
                continue;
            }
            long stalled = now - other.since;
            long allowed = other.pool == null ? current << Math.min(inVain, MOST_DOUBLINGS_IN_CYCLE) : withPool;
            boolean inCycle = stalled >= allowed && waitsFor(run, subject, asleep, other);
            boolean overdue = stalled >= PATIENCE_WITHOUT_CYCLE
                    && asleep >= PATIENCE_WITHOUT_CYCLE << Math.min(inVain, MOST_DOUBLINGS);
            if (!inCycle && !overdue) {
                continue;
            }
            if (!(run.participant() instanceof Descriptor sleeper
                    && other.participant instanceof Descriptor waiter
                    && dependsOn(waiter, sleeper))) {
                return new Suspicion(other, inCycle, current);
            }
            if (dependsOn(sleeper, waiter)) {
                refuseGroup(sleeper, waiter);
            } else if (inCycle && !(subject instanceof Cell) && Math.min(stalled, asleep) >= PATIENCE_WITH_DEPENDENT) {
                throw Failures.dependentWaitsForDatabase(run.settings.describe(), waiter);
            }
        }
        return null;
    }

    private static boolean dependsOn(Descriptor run, Descriptor other) {
        Relatives relatives = run != other && Relatives.mayBe(run, other) ? Relatives.of(run, Integer.MAX_VALUE) : null;
        return relatives != null && relatives.isDependency(other);
    }

    /** What the group's commit would do, if the waiter ever reached it. The sleeper finds that it has been rolled back. */
    private static void refuseGroup(Descriptor sleeper, Descriptor waiter) {
        String first = "the connection of " + sleeper;
        String second = "that of " + waiter;
        Dependencies.failWithFellows(sleeper, () -> Failures.twoDeciders(first, second));
    }

    private boolean waitsFor(Txn run, Object subject, long asleep, DatabaseWait other) {
        if (subject instanceof Cell) {
            // A ref does not tell who has it, but only a block that waits for a database keeps one for so long.
            return other.pool == null && asleep >= patience;
        }
        return run.participant() instanceof Descriptor sleeper
                && other.participant instanceof Descriptor stalled
                && sleeper != stalled
                && Precedence.waitsFor(sleeper, stalled);
    }

    /** Before the victim's next run: waits, for a bounded time, so that it does not take the same rows again at once. */
    void pause(Txn txn, Suspicion suspicion) {
        DatabaseWait stalled = suspicion.stalled;
        long limit = suspicion.inCycle ? LONGEST_PAUSE : PATIENCE_WITHOUT_CYCLE / 2;
        if (suspicion.inCycle && stalled.pool != null) {
            poolExhaustedUntil = Deadline.after(POOL_STAYS_EXHAUSTED);
        }
        boolean helped;
        try (Wait wait = new Wait(txn, "another block's turn at the database")) {
            while (!stalled.hasEnded() && wait.elapsed() < limit) {
                wait.nap();
            }
            helped = wait.elapsed() < PROMPTLY;
        }
        if (suspicion.inCycle && stalled.pool == null) {
            // From the value that all victims of this wait saw, so that together they take one step.
            patience = helped
                    ? Math.max(LEAST_PATIENCE, suspicion.patience / 2)
                    : Math.min(MOST_PATIENCE, suspicion.patience * 4);
        }
        if (!suspicion.inCycle || (!helped && stalled.pool == null)) {
            txn.history().letGoInVain++;
        }
    }
}
