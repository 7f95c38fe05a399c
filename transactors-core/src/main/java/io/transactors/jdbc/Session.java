package io.transactors.jdbc;

import io.transactors.internal.block.Resources;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.support.Log;
import io.transactors.stm.CommitFailedException;
import io.transactors.stm.OutcomeUnknownException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One database transaction on the driver's own connection. Only the holder of its {@link Lease}'s lock touches it. */
final class Session {
    private static final int LIVENESS_CHECK_SECONDS = 5;

    final Connection connection;
    final Savepoints savepoints;

    private final Set<Statement> openStatements = Collections.newSetFromMap(new IdentityHashMap<>(4));
    private final boolean originalAutoCommit;
    private @Nullable Integer originalIsolation;
    private boolean begun;
    private boolean committed;

    /** Whether the database may have aborted the transaction without saying so again at commit. */
    private boolean suspect;

    private @Nullable SQLException firstFailure;

    /** A failure after which nothing may be committed. */
    private @Nullable SQLException fatal;

    /** Kept here as well as in the run, whose verdict is lost if it belongs to a call that timed out. */
    private boolean lostToConflict;

    Session(Connection connection) throws SQLException {
        this.connection = connection;
        this.savepoints = new Savepoints(connection);
        this.originalAutoCommit = connection.getAutoCommit();
        if (originalAutoCommit) {
            connection.setAutoCommit(false);
        }
    }

    void opened(Statement statement) {
        openStatements.add(statement);
    }

    void close(Statement statement) throws SQLException {
        openStatements.remove(statement);
        statement.close();
    }

    void markBegun() {
        begun = true;
    }

    /** For driver objects that can run SQL out of sight, such as the stream of a large object. */
    void markSuspect() {
        suspect = true;
    }

    /** H2 commits when its isolation level is set, so that is allowed only while there is nothing to commit. */
    void beforeIsolationChange() throws SQLException {
        if (begun) {
            throw new SQLException(
                    "setTransactionIsolation is refused after the block's first statement. Call it first, or set the"
                            + " level on the DataSource.",
                    SqlStates.TRANSACTION_ACTIVE);
        }
        if (originalIsolation == null) {
            originalIsolation = connection.getTransactionIsolation();
        }
    }

    void failed(SQLException failure) {
        suspect = true;
        if (firstFailure == null) {
            firstFailure = failure;
        }
        if (SqlStates.isWorthAnotherRun(failure)) {
            lostToConflict = true;
        } else if (fatal == null && SqlStates.endsTransaction(failure)) {
            fatal = failure;
        }
    }

    /** Brings the database in line with the savepoints that have been undone in memory. */
    void catchUp() {
        if (fatal != null || lostToConflict) {
            savepoints.ignoreMarks();
            return;
        }
        try {
            if (savepoints.rollBackUndone()) {
                firstFailure = null;
            }
        } catch (SQLException failure) {
            fatal = failure;
        } catch (RuntimeException failure) {
            fatal = new SQLException("The driver failed to roll back to a savepoint", failure);
        }
    }

    /** Why the run must start again, or null. */
    @Nullable
    RollbackCause reasonToRerun() {
        if (lostToConflict) {
            return RollbackCause.DATABASE;
        }
        return fatal == null && savepoints.isEntangled() ? RollbackCause.SELF_ROLLBACK : null;
    }

    void ensureUsable() throws SQLException {
        if (fatal != null) {
            throw new SQLException(
                    "The block's database transaction is lost, so the block cannot commit: " + fatal,
                    fatal.getSQLState(),
                    fatal);
        }
    }

    void commit() throws Resources.Transient {
        RollbackCause rerun = reasonToRerun();
        if (rerun != null) {
            throw new Resources.Transient(rerun);
        }
        if (fatal != null) {
            throw refusal("The database's transaction was lost before the block ended", fatal);
        }
        if (suspect) {
            ensureNotAborted();
        }
        try {
            connection.commit();
            committed = true;
        } catch (SQLException failure) {
            if (SqlStates.isWorthAnotherRun(failure)) {
                throw new Resources.Transient(RollbackCause.DATABASE);
            }
            if (SqlStates.leavesOutcomeOpen(failure) || !isAlive()) {
                throw outcomeUnknown(failure);
            }
            throw refusal("The database refused to commit", failure);
        } catch (RuntimeException | Error failure) {
            throw outcomeUnknown(failure);
        }
    }

    /** After a failed statement PostgreSQL turns COMMIT into a rollback and reports success, but it rejects a savepoint. */
    private void ensureNotAborted() {
        try {
            connection.setSavepoint();
        } catch (SQLException aborted) {
            throw refusal(
                    "The database aborted its transaction when a statement failed. To carry on after a statement"
                            + " that may fail, run it in a nested block and catch the exception outside that",
                    firstFailure == null ? aborted : firstFailure);
        }
    }

    private boolean isAlive() {
        try {
            return connection.isValid(LIVENESS_CHECK_SECONDS);
        } catch (SQLException dead) {
            return false;
        }
    }

    private static CommitFailedException refusal(String what, SQLException cause) {
        return new CommitFailedException(what + ". The whole group was rolled back: " + cause, cause);
    }

    private static OutcomeUnknownException outcomeUnknown(Throwable cause) {
        return new OutcomeUnknownException(
                "The connection failed during its commit, so the database's outcome is unknown. Memory is unchanged"
                        + " and the block was not run again. Look in the database before repeating the work: " + cause,
                cause);
    }

    /** Rolls back whatever is not committed, and returns the connection in the state in which it came. */
    void end() {
        try {
            if (!committed) {
                connection.rollback();
            }
            // Not reached if the rollback failed, because switching auto-commit on would commit.
            for (Statement statement : openStatements) {
                statement.close();
            }
            if (originalIsolation != null) {
                connection.setTransactionIsolation(originalIsolation);
            }
            if (originalAutoCommit) {
                connection.setAutoCommit(true);
            }
        } catch (SQLException | RuntimeException failure) {
            discard(failure);
        } finally {
            Checkout.giveBack(connection);
        }
    }

    /** Keeps the pool from handing out a connection that may still hold this run's work. */
    private void discard(Exception reason) {
        try {
            if (!connection.isClosed()) {
                Log.get().warn("A database connection could not be reset and is being aborted.", reason);
                connection.abort(Runnable::run);
            }
        } catch (SQLException | RuntimeException failure) {
            Log.get().warn("A database connection could not be aborted.", failure);
        }
    }
}
