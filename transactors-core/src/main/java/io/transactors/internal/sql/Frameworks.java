package io.transactors.internal.sql;

import io.transactors.internal.txn.Txn;
import java.sql.Connection;
import java.sql.SQLException;
import javax.sql.DataSource;

/** What a framework needs in order to pass a run off as a transaction of its own. */
public final class Frameworks {
    private static final ThreadLocal<Boolean> BEGINNING = new ThreadLocal<>();

    private Frameworks() {}

    /** Whether {@code source} gives blocks their own connection. */
    public static boolean joinsBlocks(DataSource source) {
        return Pool.joiningWithin(source) != null;
    }

    /** Whether {@code connection} is a run's, or wraps one. */
    public static boolean belongsToBlock(Connection connection) throws SQLException {
        return connection.isWrapperFor(Lease.class);
    }

    /**
     * Runs {@code begin}, in which a library notes that a transaction is open, and lets it turn auto-commit off. The
     * caller sees to it that the library never tries to end that transaction.
     */
    public static void admitBegin(Runnable begin) {
        BEGINNING.set(true);
        try {
            begin.run();
        } finally {
            BEGINNING.set(false);
        }
    }

    static boolean isBeginning() {
        return Boolean.TRUE.equals(BEGINNING.get());
    }

    /** Whether the run's commit has failed in a way that leaves open what became of its rows. */
    public static boolean isOutcomeUnknown(Txn txn, Pool pool) {
        return txn.attachment(pool) instanceof Lease lease && lease.outcomeUnknown;
    }
}
