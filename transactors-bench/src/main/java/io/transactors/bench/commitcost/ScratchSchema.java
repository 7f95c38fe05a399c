package io.transactors.bench.commitcost;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import io.transactors.bench.measure.WrongAnswerException;
import io.transactors.examples.dbtier.DbTier;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.UUID;
import javax.sql.DataSource;

/** Runs the db-tier example in a new schema and drops that again, so that no user's table is touched. */
public final class ScratchSchema {
    private static final int CONNECTIONS = 2;

    /** A run of the example on a source of connections. */
    @FunctionalInterface
    public interface Example {
        DbTier.Result run(DataSource source) throws SQLException;
    }

    private ScratchSchema() {}

    /** Fails unless the example finds its cache and its tables to agree. */
    public static DbTier.Result run(String url, Example example) throws SQLException {
        String schema =
                "transactors_bench_" + Long.toHexString(UUID.randomUUID().getLeastSignificantBits());
        HikariConfig config = new HikariConfig();
        config.setJdbcUrl(url);
        config.setSchema(schema);
        config.setMaximumPoolSize(CONNECTIONS);
        try (Connection connection = DriverManager.getConnection(url);
                Statement statement = connection.createStatement()) {
            statement.execute("create schema \"" + schema + '"');
            try (HikariDataSource pool = new HikariDataSource(config)) {
                DbTier.Result result = example.run(pool);
                if (!result.consistent()) {
                    throw new WrongAnswerException("the tables and the cache differ");
                }
                return result;
            } finally {
                statement.execute("drop schema \"" + schema + "\" cascade");
            }
        }
    }
}
