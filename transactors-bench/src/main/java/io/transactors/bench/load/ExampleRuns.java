package io.transactors.bench.load;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import io.transactors.bench.measure.WrongAnswerException;
import io.transactors.examples.Bank;
import io.transactors.examples.dbtier.DbTier;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.UUID;

/** The examples {@code bank} and {@code db-tier}, with the defaults of their commands. */
final class ExampleRuns {
    private static final int ACCOUNTS = 4;
    private static final int CONNECTIONS = 2;
    private static final double FAIL_RATE = 0.1;

    private ExampleRuns() {}

    static void bank(Meter meter) {
        StringWriter findings = new StringWriter();
        if (!Bank.demonstrate(ACCOUNTS, meter.clients(), meter::newDemand, new PrintWriter(findings))) {
            throw new WrongAnswerException("an audit or the books are wrong:\n" + findings);
        }
    }

    /** It works in a new schema and drops that again, so every sample starts empty and no user's table is touched. */
    static void dbTier(Meter meter, String url) throws SQLException {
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
                DbTier.Workload workload = new DbTier.Workload(meter.clients(), 0, FAIL_RATE, false, true);
                if (!DbTier.run(pool, workload, meter::newDemand).consistent()) {
                    throw new WrongAnswerException("the tables and the cache differ");
                }
            } finally {
                statement.execute("drop schema \"" + schema + "\" cascade");
            }
        }
    }
}
