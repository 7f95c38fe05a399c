package io.transactors.internal.sql;

import io.transactors.internal.block.Decider;
import io.transactors.internal.block.Resources;
import io.transactors.internal.cell.Cell;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.sql.Savepoints.Stretch;
import io.transactors.internal.sql.dialect.SqlStates;
import io.transactors.internal.sql.dialect.SqlText;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.ForkState;
import io.transactors.internal.txn.Retry;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Validation;
import io.transactors.internal.txn.Wait;
import io.transactors.stm.CommitFailedException;
import io.transactors.stm.OutcomeUnknownException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * One run's hold on one connection, shared with the handlers that work for it on other threads.
 *
 * <p>Whoever talks to the driver holds the lock. A rollback never waits for it, since the handler of a call that timed
 * out may still be inside a statement. It leaves a mark instead, on which the holder acts as it lets go, and which every
 * later holder, the commit included, acts on first. The run's gate is never taken under this lock.
 */
public final class Lease implements Effect, Decider, ForkState.Connected {
    private static final String TURN = "another call of the same block to finish its SQL statement";

    /** A call into the driver. */
    interface Work {
        @Nullable
        Object on(SqlTransaction transaction) throws SQLException;
    }

    private final Pool pool;
    private final ReentrantLock lock = new ReentrantLock();
    private volatile @Nullable SqlTransaction transaction;
    private volatile @Nullable Connection guarded;
    private volatile SleepRule.@Nullable Suspicion lettingGo;
    private volatile boolean enlisted;
    private volatile boolean ended;
    volatile boolean outcomeUnknown;

    private Lease(Pool pool) {
        this.pool = pool;
    }

    /** The run's connection from {@code pool}, taken on first use. */
    public static Connection connection(Txn txn, Pool pool) {
        txn.ensureLive();
        if (txn.attachment(pool) == null) {
            txn.exclusively(() -> {
                if (txn.attachment(pool) == null) {
                    Lease lease = new Lease(pool);
                    txn.performLasting(lease);
                    txn.shared().attachments().put(pool, lease);
                    txn.shared().connected = lease;
                }
            });
        }
        return ((Lease) Objects.requireNonNull(txn.attachment(pool))).connect(txn);
    }

    public Pool pool() {
        return pool;
    }

    private Connection connect(Txn txn) {
        if (!enlisted) {
            acquire(txn);
            try {
                txn.ensureLive();
                if (transaction == null) {
                    SqlTransaction opened = Checkout.open(pool, txn);
                    transaction = opened;
                    guarded = Guard.connection(this, opened);
                }
            } finally {
                release();
            }
            Resources.enlistLasting(txn, this);
            Validation.pin(txn);
            enlisted = true;
        }
        return Objects.requireNonNull(guarded);
    }

    boolean hasEnded() {
        return ended;
    }

    /** Makes a call that changes no data, such as setting a parameter or reading a column of {@code text}'s result. */
    @Nullable
    Object use(SqlText text, Work work) throws SQLException {
        Txn txn = user();
        acquire(txn);
        try {
            return perform(txn, open -> open.use(text, () -> work.on(open)));
        } finally {
            release();
        }
    }

    /** Moves on in a result for which {@code statement} is still running, and may wait for rows. */
    @Nullable
    Object fetch(Statement statement, SqlText text, Work work) throws SQLException {
        Txn txn = user();
        DatabaseWait.ensureMayWait(txn);
        acquire(txn);
        try {
            return perform(txn, open -> open.fetch(txn, statement, text, () -> work.on(open)));
        } finally {
            release();
        }
    }

    /** Runs SQL behind the current savepoint. It is cancelled through {@code statement} if the run cannot wait for it. */
    @Nullable
    Object execute(@Nullable Statement statement, SqlText text, Work work) throws SQLException {
        Txn txn = user();
        DatabaseWait.ensureMayWait(txn);
        Object scope = txn.scope;
        acquire(txn);
        Stretch stretch = null;
        SqlTransaction current = transaction;
        if (scope != null && current != null && !current.savepoints.continues(scope)) {
            release();
            stretch = logStretch(txn, current, scope);
            acquire(txn);
        }
        Stretch fresh = stretch;
        try {
            return perform(txn, open -> open.execute(txn, fresh, statement, text, () -> work.on(open)));
        } finally {
            release();
        }
    }

    private Stretch logStretch(Txn txn, SqlTransaction current, Object scope) {
        Stretch stretch = new Stretch(scope);
        txn.perform(new Effect() {
            @Override
            public void undo() {
                current.savepoints.markUndone(stretch);
                if (Txn.current() != null) { // otherwise the whole run is being undone, which one rollback does
                    tidy();
                }
            }
        });
        return stretch;
    }

    private @Nullable Object perform(Txn txn, Work work) throws SQLException {
        // Checked under the lock: a call that is abandoned after this has its stretch rolled back before anyone
        // commits.
        txn.ensureLive();
        SqlTransaction open = Objects.requireNonNull(transaction);
        rerunIfLost(txn, open);
        open.health.ensureUsable();
        try {
            return work.on(open);
        } catch (SQLException failure) {
            rerunIfLost(txn, open);
            DatabaseWait.ensureMayWait(txn); // says why, if the statement was cancelled
            throw failure;
        } catch (RuntimeException | Error failure) {
            open.health.doubt();
            throw failure;
        }
    }

    private static void rerunIfLost(Txn txn, SqlTransaction open) {
        RollbackCause cause = open.reasonToRerun();
        if (cause != null) {
            throw txn.signal(cause);
        }
    }

    /**
     * Closes a statement or a result set. If another call has the connection, the end of the run does it instead.
     *
     * @param streaming the statement whose remaining rows closing may read, and so wait for or meet a deadlock
     */
    void closeUnlessBusy(@Nullable Statement streaming, SqlText text, Work closing) throws SQLException {
        if (!lock.tryLock()) {
            return;
        }
        SqlTransaction open = transaction;
        Txn txn = Txn.current();
        try {
            if (open != null) {
                Shield.Call<SQLException> call = () -> closing.on(open);
                Object unused = streaming == null ? open.use(text, call) : open.fetch(txn, streaming, text, call);
            }
        } catch (SQLException failure) {
            if (txn != null && txn.attachment(pool) == this) {
                RollbackCause cause = Objects.requireNonNull(open).reasonToRerun();
                if (cause != null) {
                    // Not thrown, since try-with-resources may be handling the same signal.
                    Throwable unused = txn.signal(cause);
                } else {
                    DatabaseWait.ensureNotInterruptedOrLate(txn);
                }
            }
            throw failure;
        } finally {
            release();
        }
    }

    /** Cancels {@code statement} if it is running. Any thread may call this. */
    void cancel(Statement statement) throws SQLException {
        SqlTransaction open = transaction;
        if (open != null) {
            open.cancel(statement);
        }
    }

    /** The calling thread's transaction, if that is the run that holds this lease. */
    private Txn user() throws SQLException {
        Txn txn = Txn.current();
        if (txn != null && txn.attachment(pool) == this) {
            txn.ensureLive();
            return txn;
        }
        throw new SQLException(
                ended
                        ? "This connection, statement or result set belongs to a run of a block that has ended. Call"
                                + " Database.connection() inside each block, and keep nothing of it afterwards."
                        : "This connection, statement or result set belongs to a block that the calling code is not"
                                + " part of. Use it only in that block and in the handlers that it calls.",
                SqlStates.NO_CONNECTION);
    }

    private void acquire(@Nullable Txn txn) {
        if (!lock.tryLock()) {
            // The holder is in a statement, which is cancelled if its call was given up, so it needs nothing of ours.
            try (Wait wait = new Wait(txn, TURN)) {
                wait.markForOwnHandlers(() -> true);
                while (!lock.tryLock()) {
                    if (!wait.spin()) {
                        wait.nap();
                    }
                }
            }
        }
        actOnMarksAndKeepLock();
    }

    private void actOnMarksAndKeepLock() {
        try {
            actOnMarks();
        } catch (Error failure) {
            lock.unlock();
            throw failure;
        }
    }

    /** A marker sets its mark and then tries the lock; a holder unlocks and then looks for marks. One sees the other. */
    private void release() {
        lock.unlock();
        tidy();
    }

    private void tidy() {
        while (hasMarks() && lock.tryLock()) {
            actOnMarksAndKeepLock();
            lock.unlock();
        }
    }

    private boolean hasMarks() {
        SqlTransaction open = transaction;
        return open != null && (ended || open.savepoints.isBehind());
    }

    private void actOnMarks() {
        SqlTransaction open = transaction;
        if (open != null && hasMarks()) {
            if (ended) {
                transaction = null;
                open.close();
            } else {
                open.catchUp();
            }
        }
    }

    @Override
    public void savepointKept(Object inner, @Nullable Object outer) {
        SqlTransaction open = transaction;
        if (open != null) {
            open.savepoints.markKept(inner, outer);
        }
    }

    @Override
    public boolean mustLetGo(Txn run, Object subject, long nanos) {
        SqlTransaction open = transaction;
        if (open == null || lock.isLocked()) { // another of the run's threads is at work
            return false;
        }
        SleepRule.Suspicion suspicion = pool.sleepRule.check(run, open.mayHoldLocks(), subject, nanos);
        if (suspicion != null) {
            lettingGo = suspicion;
        }
        return suspicion != null;
    }

    @Override
    public void lost(Txn run, RollbackCause cause, @Nullable Cell culprit) {
        SleepRule.Suspicion suspicion = lettingGo;
        if (cause == RollbackCause.DEADLOCK && suspicion != null) {
            run.history().beforeNextRun = () -> pool.sleepRule.pause(run, suspicion);
        } else if (cause == RollbackCause.DATABASE) {
            run.history().lostWithConnection = true;
            SqlTransaction open = transaction;
            if (open != null && open.health.isLossDoubtful()) {
                run.history().doubtfulDatabaseLosses++;
            }
            if (run.history().firstLostToDatabase == 0) {
                run.history().firstLostToDatabase = Deadline.now();
            }
            run.history().beforeNextRun = () -> RerunQueue.backOff(run);
        } else if (culprit != null) {
            run.history().lostWithConnection = true;
            // Only rivals that write the ref start a queue. Its readers can all run again at once.
            if (cause == RollbackCause.PRIORITY || RerunQueue.existsFor(culprit)) {
                run.history().beforeNextRun = () -> RerunQueue.awaitTurn(run, culprit);
            }
        }
    }

    @Override
    public void commit() throws Resources.Transient {
        commitWith(connection -> {});
    }

    /**
     * In place of {@link #commit}: runs {@code last} and commits. An unchecked exception of {@code last} passes through,
     * with nothing committed.
     *
     * @throws Resources.Transient if nothing was committed because of contention
     * @throws CommitFailedException if nothing was committed for another reason
     * @throws OutcomeUnknownException if the database may have committed
     */
    public void commitWith(SqlWork last) throws Resources.Transient {
        acquire(Txn.current());
        try {
            Objects.requireNonNull(transaction).commitWith(last);
        } catch (OutcomeUnknownException unknown) {
            outcomeUnknown = true;
            ended = true; // whoever looks the outcome up must not wait for this connection's locks
            actOnMarks();
            throw unknown;
        } finally {
            lock.unlock(); // otherwise the connection goes back later, once the group's refs are unlocked
        }
    }

    /** Nothing announces a change to a row. The pinned snapshot already makes the retry poll. */
    @Override
    public void beforeSleep(Retry retry) {}

    @Override
    public void rollback() {
        end();
    }

    @Override
    public void undo() {
        end();
    }

    @Override
    public void committed() {
        end();
    }

    private void end() {
        ended = true;
        tidy();
    }

    @Override
    public String toString() {
        return "a connection from " + pool;
    }
}
