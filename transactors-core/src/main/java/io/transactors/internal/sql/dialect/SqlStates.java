package io.transactors.internal.sql.dialect;

import java.sql.SQLException;
import java.sql.SQLNonTransientConnectionException;
import java.sql.SQLRecoverableException;
import java.sql.SQLTimeoutException;
import java.sql.SQLTransientConnectionException;
import java.util.function.Predicate;

/** The SQLSTATEs that mean the same on every database. */
public final class SqlStates {
    public static final String NO_CONNECTION = "08003";
    public static final String INVALID_TRANSACTION_STATE = "25000";
    public static final String TRANSACTION_ACTIVE = "25001";
    public static final String INVALID_TERMINATION = "2D000";
    public static final String CANCELLED = "57014";

    private static final String CONNECTION_CLASS = "08";
    private static final String SERIALIZATION_FAILURE = "40001"; // also the deadlock of H2 and MariaDB
    private static final String COMPLETION_UNKNOWN = "40003";
    private static final String MARIADB_RECONNECTED = "25S03";
    private static final String POSTGRES_ABORTED = "25P02";
    private static final String POSTGRES_DEADLOCK = "40P01";
    private static final String POSTGRES_SESSION_ENDED = "57P";

    private SqlStates() {}

    static boolean isConflict(SQLException failure) {
        return anyState(failure, state -> state.equals(SERIALIZATION_FAILURE) || state.equals(POSTGRES_DEADLOCK));
    }

    public static boolean endsConnection(SQLException failure) {
        return anyState(
                failure, state -> state.startsWith(CONNECTION_CLASS) || state.startsWith(POSTGRES_SESSION_ENDED));
    }

    /** Whether the transaction is still there, but accepts nothing except a rollback. */
    public static boolean isAborted(SQLException failure) {
        return anyState(failure, POSTGRES_ABORTED::equals);
    }

    static boolean leavesOutcomeOpen(SQLException failure) {
        return failure.getSQLState() == null
                || endsConnection(failure)
                || anyState(failure, state -> state.equals(COMPLETION_UNKNOWN) || state.equals(MARIADB_RECONNECTED))
                || any(failure, SqlStates::isAboutConnection);
    }

    /** A driver that fails over has a valid connection again afterwards, whatever became of the commit. */
    private static boolean isAboutConnection(SQLException failure) {
        return failure instanceof SQLTransientConnectionException
                || failure instanceof SQLNonTransientConnectionException
                || failure instanceof SQLRecoverableException
                || failure instanceof SQLTimeoutException;
    }

    static boolean hasCode(SQLException failure, int code) {
        return any(failure, link -> link.getErrorCode() == code);
    }

    private static boolean anyState(SQLException failure, Predicate<String> wanted) {
        return any(failure, link -> link.getSQLState() != null && wanted.test(link.getSQLState()));
    }

    /** A batch reports its real failure further down the chain. */
    static boolean any(SQLException failure, Predicate<SQLException> wanted) {
        for (Throwable link : failure) {
            if (link instanceof SQLException sql && wanted.test(sql)) {
                return true;
            }
        }
        return false;
    }
}
