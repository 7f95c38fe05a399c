package io.transactors.bench.hotrow;

import static io.transactors.stm.Stm.atomic;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import io.transactors.bench.measure.Outcome;
import io.transactors.bench.measure.Team;
import io.transactors.bench.measure.Trial;
import io.transactors.bench.measure.Workload;
import io.transactors.bench.measure.WrongAnswerException;
import io.transactors.jdbc.Database;
import io.transactors.stm.TLong;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import javax.sql.DataSource;

/** Threads, each with a connection to itself, share out {@code commits} increments of one row and of its ref. */
record RowUpdates(String name, String url, int commits) implements Workload<Order> {
    static final int THREADS = 8;
    static final String RUNS = "runs";

    @Override
    public Trial prepare(Order order) {
        HikariConfig config = new HikariConfig();
        config.setJdbcUrl(url);
        config.setMaximumPoolSize(THREADS);
        HikariDataSource pool = new HikariDataSource(config);
        String table = "transactors_bench_" + Long.toHexString(UUID.randomUUID().getLeastSignificantBits());
        return new Trial() {
            @Override
            public Outcome run() throws SQLException {
                try (Connection outside = pool.getConnection();
                        Statement statement = outside.createStatement()) {
                    statement.execute("create table " + table + " as select 0 as amount");
                }
                try {
                    return updateAll(pool, table, order);
                } finally {
                    try (Connection outside = pool.getConnection();
                            Statement statement = outside.createStatement()) {
                        statement.execute("drop table " + table);
                    }
                }
            }

            @Override
            public void close() {
                pool.close();
            }
        };
    }

    private Outcome updateAll(DataSource pool, String table, Order order) throws SQLException {
        Database database = Database.of(pool);
        String increment = "update " + table + " set amount = amount + 1";
        TLong mirror = TLong.of(0);
        LongAdder runs = new LongAdder();
        AtomicInteger left = new AtomicInteger(commits);
        long nanos = Team.time(THREADS, thread -> {
            while (left.getAndDecrement() > 0) {
                atomic(() -> {
                    runs.increment();
                    if (order == Order.REF_THEN_ROW) {
                        mirror.set(mirror.get() + 1);
                    }
                    update(database, increment);
                    if (order == Order.ROW_THEN_REF) {
                        mirror.set(mirror.get() + 1);
                    }
                });
            }
        });
        WrongAnswerException.expect("the ref", order == Order.ROW_ALONE ? 0 : commits, mirror.get());
        try (Connection outside = pool.getConnection();
                Statement statement = outside.createStatement();
                ResultSet row = statement.executeQuery("select amount from " + table)) {
            WrongAnswerException.expect("the row", commits, row.next() ? row.getLong(1) : 0);
        }
        return Outcome.of(nanos).with(RUNS, runs.doubleValue());
    }

    private static void update(Database database, String sql) {
        try (PreparedStatement update = database.connection().prepareStatement(sql)) {
            update.executeUpdate();
        } catch (SQLException failure) {
            throw new IllegalStateException("The update failed: " + failure, failure);
        }
    }

    /** Without the URL, which may hold a password. */
    @Override
    public String toString() {
        return name;
    }
}
