package io.transactors.internal.sql.dialect;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;

/** PostgreSQL never begins another transaction by itself, so the start needs no mark. */
final class Postgres extends Dialect {
    Postgres(Connection connection) {
        super(connection);
    }

    @Override
    public void findUnsafeSettings(List<String> found) throws SQLException {
        if (isBehindPooler()) {
            found.add("Its connections pass through a pooler, such as PgBouncer. If that is in transaction mode, set"
                    + " prepareThreshold=0 and never call setTransactionIsolation.");
        }
    }

    /** A pooler greets the driver with a process id of its own making. */
    private boolean isBehindPooler() throws SQLException {
        try {
            Class<?> driverType = Class.forName(
                    "org.postgresql.PGConnection",
                    false,
                    connection.unwrap(Connection.class).getClass().getClassLoader());
            Object greeted = driverType.getMethod("getBackendPID").invoke(connection.unwrap(driverType));
            return !String.valueOf(greeted).equals(ask("select pg_backend_pid()"));
        } catch (ReflectiveOperationException anotherDriver) {
            return false;
        }
    }

    @Override
    public boolean abortsOnFailure() {
        return true;
    }

    @Override
    public boolean savepointsFailOnlyIfLost() {
        return false;
    }

    @Override
    public void markStart() {}

    /** An aborted transaction turns COMMIT into a rollback and reports success, but it rejects a savepoint. */
    @Override
    public void proveMayCommit() throws SQLException {
        connection.setSavepoint();
    }
}
