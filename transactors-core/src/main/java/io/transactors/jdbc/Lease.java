package io.transactors.jdbc;

import io.transactors.internal.block.Resources;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Validation;
import io.transactors.internal.txn.Wait;
import io.transactors.jdbc.Savepoints.Stretch;
import io.transactors.stm.Resource;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Objects;
import java.util.concurrent.locks.ReentrantLock;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;

/**
 * One run's hold on one connection, shared with the handlers that work for it on other threads.
 *
 * <p>Whoever talks to the driver holds the lock. A rollback never waits for it, since the handler of a call that timed
 * out may still be inside a statement. It leaves a mark instead, on which the holder acts as it lets go, and which every
 * later holder, the commit included, acts on first. The run's gate is never taken under this lock.
 */
final class Lease implements Effect, Resource {
    private static final String TURN = "another call of the same block to finish its SQL statement";

    /** A call into the driver. */
    interface Work {
        @Nullable
        Object on(Session session) throws SQLException;
    }

    /** Two {@link Database}s on one source share a lease. */
    private record Key(DataSource source) {
        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Key that && that.source == source;
        }

        @Override
        public int hashCode() {
            return System.identityHashCode(source);
        }
    }

    private final Key key;
    private final ReentrantLock lock = new ReentrantLock();
    private volatile @Nullable Session session;
    private volatile @Nullable Connection guarded;
    private volatile boolean enlisted;
    private volatile boolean ended;

    private Lease(Key key) {
        this.key = key;
    }

    static Lease of(Txn txn, DataSource source) {
        Key key = new Key(source);
        if (txn.attachment(key) == null) {
            txn.exclusively(() -> {
                if (txn.attachment(key) == null) {
                    Lease lease = new Lease(key);
                    txn.performLasting(lease);
                    txn.shared().attachments().put(key, lease);
                }
            });
        }
        return (Lease) Objects.requireNonNull(txn.attachment(key));
    }

    Connection connection(Txn txn) {
        if (!enlisted) {
            acquire(txn);
            try {
                txn.ensureLive();
                if (session == null) {
                    Session opened = Checkout.open(key.source, txn);
                    session = opened;
                    guarded = Guard.connection(this, opened.connection);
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

    /** Makes a call that changes no data, such as setting a parameter or reading a column. */
    @Nullable
    Object use(Work work) throws SQLException {
        Txn txn = user();
        acquire(txn);
        try {
            return perform(txn, work);
        } finally {
            release();
        }
    }

    /** Runs SQL behind the current savepoint. It is cancelled through {@code statement} if the run cannot wait for it. */
    @Nullable
    Object execute(@Nullable Statement statement, Work work) throws SQLException {
        Txn txn = user();
        Execution.ensureMayWait(txn);
        Object scope = txn.scope();
        acquire(txn);
        Stretch stretch = null;
        Session current = session;
        if (scope != null && current != null && !current.savepoints.continues(scope)) {
            release();
            stretch = logStretch(txn, current, scope);
            acquire(txn);
        }
        Stretch fresh = stretch;
        try {
            return perform(txn, open -> {
                open.markBegun();
                if (fresh != null) {
                    open.savepoints.begin(fresh);
                } else if (scope == null) {
                    open.savepoints.releaseAll();
                }
                return statement == null ? work.on(open) : Execution.watch(txn, statement, () -> work.on(open));
            });
        } finally {
            release();
        }
    }

    private Stretch logStretch(Txn txn, Session current, Object scope) {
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
        Session open = Objects.requireNonNull(session);
        rerunIfLost(txn, open);
        open.ensureUsable();
        try {
            return work.on(open);
        } catch (SQLException failure) {
            open.failed(failure);
            rerunIfLost(txn, open);
            Execution.ensureMayWait(txn); // says why, if the statement was cancelled
            throw failure;
        } catch (RuntimeException | Error failure) {
            open.markSuspect();
            throw failure;
        }
    }

    private static void rerunIfLost(Txn txn, Session open) {
        RollbackCause cause = open.reasonToRerun();
        if (cause != null) {
            throw txn.signal(cause);
        }
    }

    /** Closes a statement or a result set. If another call has the connection, the end of the run does it instead. */
    void closeUnlessBusy(Work closing) throws SQLException {
        if (lock.tryLock()) {
            try {
                Session open = session;
                if (open != null) {
                    closing.on(open);
                }
            } finally {
                release();
            }
        }
    }

    /** The calling thread's transaction, if that is the run that holds this lease. */
    private Txn user() throws SQLException {
        Txn txn = Txn.current();
        if (txn != null && txn.attachment(key) == this) {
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
        Session open = session;
        return open != null && (ended || open.savepoints.isBehind());
    }

    private void actOnMarks() {
        Session open = session;
        if (open != null && hasMarks()) {
            boolean interrupted = holdBackInterrupt();
            try {
                if (ended) {
                    session = null;
                    open.end();
                } else {
                    open.catchUp();
                }
            } finally {
                restoreInterrupt(interrupted);
            }
        }
    }

    /** With the flag set, a virtual thread's socket and an embedded database's file close at their next use. */
    private static boolean holdBackInterrupt() {
        return Thread.interrupted();
    }

    private static void restoreInterrupt(boolean interrupted) {
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    @Override
    public boolean canPrepare() {
        return false;
    }

    @Override
    public void prepare() {
        throw new IllegalStateException("A JDBC connection cannot prepare");
    }

    @Override
    public void commit() throws Resources.Transient {
        acquire(Txn.current());
        boolean interrupted = holdBackInterrupt();
        try {
            Session open = Objects.requireNonNull(session);
            Shield.run(
                    () -> {
                        open.commit();
                        return null;
                    },
                    () -> {});
        } finally {
            restoreInterrupt(interrupted);
            lock.unlock(); // the connection goes back later, once the group's refs are unlocked
        }
    }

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
        // Not the source's own toString, which may show a password.
        return "a connection from " + key.source.getClass().getSimpleName() + "@" + Integer.toHexString(key.hashCode());
    }
}
