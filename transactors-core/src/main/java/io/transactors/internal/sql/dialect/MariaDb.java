package io.transactors.internal.sql.dialect;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;

/** MariaDB silently begins a new transaction after it has rolled one back, but no statement of that commits alone. */
final class MariaDb extends Dialect {
    private static final int SNAPSHOT_CONFLICT = 1020;
    private static final int ERROR_DURING_COMMIT = 1180;
    private static final int LOCK_WAIT_TIMEOUT = 1205;
    private static final int DEADLOCK = 1213;

    /** The limit is 50 seconds unless somebody chose another, so a lock that outlasts several is not mere contention. */
    private static final int RERUNS_FOR_LOCK_WAITS = 3;

    private static final Set<String> OTHER_VERBS_THAT_COMMIT =
            Set.of("lock", "check", "optimize", "repair", "flush", "reset");
    private static final Pattern TEMPORARY = Pattern.compile("(create|drop) (or replace )?temporary table\\b");

    /** A variable whose name is quoted may be autocommit. */
    private static final Pattern SETS_QUOTED_NAME = Pattern.compile("^set\\b.*\\? ?:?=");

    MariaDb(Connection connection) {
        super(connection);
    }

    @Override
    public void findUnsafeSettings(List<String> found) throws SQLException {
        super.findUnsafeSettings(found);
        String tables = ask("select group_concat(t.table_name order by t.table_name separator ', ')"
                + " from information_schema.tables t join information_schema.engines e on e.engine = t.engine"
                + " where t.table_schema = database() and t.table_type = 'BASE TABLE' and e.transactions <> 'YES'");
        if (!tables.isEmpty()) {
            found.add("These tables do not roll back, so what a failed run wrote to them stays: " + tables
                    + ". Use InnoDB.");
        }
    }

    @Override
    Syntax syntax() {
        return Syntax.MARIADB;
    }

    @Override
    SqlText.Kind kindOf(String verb, String statement) {
        if (TEMPORARY.matcher(statement).lookingAt()) {
            return SqlText.Kind.PLAIN;
        }
        if (SETS_QUOTED_NAME.matcher(statement).lookingAt()) {
            return SqlText.Kind.COMPOUND;
        }
        return isDefinition(verb) || OTHER_VERBS_THAT_COMMIT.contains(verb)
                ? SqlText.Kind.DEFINITION
                : super.kindOf(verb, statement);
    }

    @Override
    public int rerunsFor(SQLException failure, SqlText statement) {
        if (SqlStates.hasCode(failure, SNAPSHOT_CONFLICT) || SqlStates.hasCode(failure, DEADLOCK)) {
            return UNLIMITED;
        }
        if (SqlStates.hasCode(failure, LOCK_WAIT_TIMEOUT)) { // MySQL's driver gives it the state of a conflict
            return statement.refusesToWait() ? 0 : RERUNS_FOR_LOCK_WAITS;
        }
        return super.rerunsFor(failure, statement);
    }

    @Override
    public Outcome outcomeOf(SQLException commitFailure) {
        return SqlStates.hasCode(commitFailure, ERROR_DURING_COMMIT) ? Outcome.UNKNOWN : super.outcomeOf(commitFailure);
    }
}
