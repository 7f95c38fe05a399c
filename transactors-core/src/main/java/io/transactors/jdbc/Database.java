package io.transactors.jdbc;

import io.transactors.internal.sql.JoiningDataSource;
import io.transactors.internal.sql.Lease;
import io.transactors.internal.sql.Pool;
import io.transactors.internal.txn.Txn;
import java.sql.Connection;
import java.util.Objects;
import javax.sql.DataSource;

/**
 * A database whose statements commit or roll back with the block that runs them.
 *
 * <p>The connection's commit decides for the whole group: memory and messages are published only if it succeeds. A
 * serialization failure, a deadlock or a busy database runs the group again. Any other refusal is a
 * {@link io.transactors.stm.CommitFailedException} in every member, and a connection that dies during its commit is an
 * {@link io.transactors.stm.OutcomeUnknownException}. A group can hold one connection, so keep its SQL in one member
 * and the servers that member calls.
 *
 * <p>At READ COMMITTED or stricter, no committed block sees a row without the memory that was committed with it, or the
 * reverse. Instances are safe to share between threads.
 */
public final class Database {
    private final Pool pool;
    private final DataSource joining;

    private Database(Pool pool) {
        this.pool = pool;
        this.joining = new JoiningDataSource(pool);
    }

    /**
     * A database that takes its connections from {@code source}, which should be a pool. Nothing is opened yet. Given a
     * {@link #dataSource()}, or a wrapper of one, it uses the pool behind that.
     */
    public static Database of(DataSource source) {
        return new Database(Pool.of(Objects.requireNonNull(source, "source")));
    }

    /**
     * The current run's connection, taken from the source on first use and given back when the run ends. A server's
     * handler gets its caller's. Waiting for the source, and each statement, ends on an interrupt and at the block's
     * timeout.
     *
     * <p>The connection, and all that is obtained from it, works only within this run. Its {@code close} does nothing;
     * {@code commit}, {@code rollback}, {@code setAutoCommit}, {@code abort} and the savepoint methods throw
     * {@link java.sql.SQLException}. A nested block serves as a savepoint.
     *
     * @throws IllegalStateException outside a block
     * @throws io.transactors.stm.ConnectionFailedException if the source fails to give a connection
     */
    public Connection connection() {
        return Lease.connection(Txn.required("Database.connection()"), pool);
    }

    /**
     * A source for code that takes its own connections, such as a {@code JdbcTemplate}, a jOOQ {@code DSLContext} or a
     * {@code Jdbi}. Inside a block it gives {@link #connection()}, so that code joins each run.
     *
     * <p>Outside a block it gives a connection of the pool, which the caller closes. That one throws
     * {@link java.sql.SQLException} if it is asked to make or run a statement inside a block.
     */
    public DataSource dataSource() {
        return joining;
    }
}
