package io.transactors.internal.sql.dialect;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;

/**
 * When SQLite rolls a transaction back by itself, each later statement commits alone, while the driver still reports
 * auto-commit as off. It never begins another transaction unasked, so BEGIN shows the truth: it fails inside one.
 */
final class Sqlite extends Dialect {
    private static final int ERROR = 1;
    private static final int BUSY = 5;
    private static final int LOCKED = 6;
    private static final int INTERRUPT = 9;
    private static final int FULL = 13;
    private static final int CONSTRAINT = 19;
    private static final long TOLERATED_WAIT_MILLIS = 50;

    private final LockTimeout lockTimeout =
            new LockTimeout(this, "pragma busy_timeout", "pragma busy_timeout = ", TOLERATED_WAIT_MILLIS);

    Sqlite(Connection connection) {
        super(connection);
    }

    @Override
    public void findUnsafeSettings(List<String> found) throws SQLException {
        super.findUnsafeSettings(found);
        if (ask("pragma journal_mode").equalsIgnoreCase("off")) {
            found.add("Its journal_mode is OFF, so SQLite cannot roll back. Use WAL.");
        }
    }

    @Override
    Syntax syntax() {
        return Syntax.SQLITE;
    }

    /** DDL rolls back, and there are no procedures. */
    @Override
    SqlText.Kind kindOf(String verb, String statement) {
        return SqlText.Kind.PLAIN;
    }

    @Override
    public boolean fetchesLazily(Statement statement) {
        return true;
    }

    @Override
    public boolean mayLockAtBegin() {
        return true;
    }

    /** They also fail while a statement that writes has rows left to return. */
    @Override
    public boolean savepointsFailOnlyIfLost() {
        return false;
    }

    @Override
    public void begin(boolean autoCommit, boolean writes) throws SQLException {
        if (!autoCommit) {
            beginUnlessOpen();
        }
        super.begin(autoCommit, writes);
        if (writes) {
            // A transaction that has read cannot wait for the write lock, so it might lose to other writers for ever.
            try {
                run("rollback; begin immediate");
            } catch (SQLException failure) {
                if (isBusy(failure)) {
                    throw failure;
                }
                beginUnlessOpen(); // the file may be read-only
            }
        }
    }

    /** Returns whether it had to begin a transaction. */
    private boolean beginUnlessOpen() throws SQLException {
        try {
            run("begin");
            return true;
        } catch (SQLException failure) {
            if (failure.getErrorCode() == ERROR && says(failure, "within a transaction")) {
                return false;
            }
            throw failure;
        }
    }

    @Override
    public void markStart() {}

    @Override
    public void markBeforeScript() {}

    @Override
    public void limitLockWait(long millis) throws SQLException {
        lockTimeout.limitTo(millis);
    }

    @Override
    public void proveMayContinue() throws SQLException {
        if (beginUnlessOpen()) {
            throw ended();
        }
    }

    @Override
    public void proveMayCommit() {}

    @Override
    public int rerunsFor(SQLException failure, SqlText statement) {
        return isBusy(failure) ? UNLIMITED : 0;
    }

    /** The same codes also report a clash between statements of one connection, which another run would repeat. */
    private static boolean isBusy(SQLException failure) {
        return SqlStates.any(
                failure,
                link -> (link.getErrorCode() == BUSY && !says(link, "statements in progress"))
                        || (link.getErrorCode() == LOCKED && says(link, "SQLITE_LOCKED_SHAREDCACHE")));
    }

    private static boolean says(SQLException failure, String words) {
        return String.valueOf(failure.getMessage()).contains(words);
    }

    /** An interrupt lasts for as long as any statement of the connection is active. */
    @Override
    public boolean mayBeLateCancellation(SQLException failure) {
        return SqlStates.hasCode(failure, INTERRUPT);
    }

    @Override
    public Outcome outcomeOf(SQLException commitFailure) {
        if (isBusy(commitFailure)) {
            // A COMMIT that is busy leaves its transaction open. Otherwise the BEGIN failed that the driver sends next.
            try {
                return beginUnlessOpen() ? Outcome.COMMITTED : Outcome.REFUSED;
            } catch (SQLException unreadable) {
                return Outcome.UNKNOWN;
            }
        }
        return switch (commitFailure.getErrorCode()) {
            case BUSY, CONSTRAINT, FULL -> Outcome.REFUSED;
            default -> Outcome.UNKNOWN;
        };
    }

    /** Leaves an empty transaction that holds no lock. The driver's rollback fails outside one, and may take a lock. */
    @Override
    public void end(boolean committed, boolean sawCancellation) throws SQLException {
        if (!connection.getAutoCommit()) {
            try {
                run("rollback; begin");
            } catch (SQLException perhapsEndedAlready) {
                run("begin");
            }
        }
        lockTimeout.restore();
    }
}
