package io.transactors.testing.sql;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import io.transactors.testing.Actors;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** An empty schema or file for one test, and pools on it. Closing it checks that every connection came back. */
public final class Scratch implements AutoCloseable {
    public final String name = "s" + UUID.randomUUID().toString().replace("-", "");

    /** Outside the pools and outside any block. */
    public final Connection observer;

    private final Product product;
    private final String url;
    private final List<HikariDataSource> pools = new ArrayList<>();
    private Path folder;

    /** Skips the test if the product needs a server and there is none. */
    public Scratch(Product product) throws SQLException, IOException {
        this.product = product;
        url = switch (product) {
            case H2 -> "jdbc:h2:mem:" + name + ";DATABASE_TO_LOWER=TRUE;LOCK_TIMEOUT=60000";
            case SQLITE -> "jdbc:sqlite:" + file("db") + "?journal_mode=wal&synchronous=off&foreign_keys=on";
            case POSTGRES -> createOn("TRANSACTORS_PG_URL", "postgres") + "&currentSchema=" + name;
            case MARIADB -> createOn("TRANSACTORS_MARIADB_URL", "mariadb").replaceFirst("/\\w*\\?", "/" + name + "?");
        };
        observer = DriverManager.getConnection(url);
    }

    private String createOn(String variable, String script) throws SQLException {
        String server = System.getenv(variable);
        assumeTrue(server != null, variable + " is not set; `source .ci/" + script + "` starts a server and sets it");
        try (Connection connection = DriverManager.getConnection(server)) {
            run(connection, "create schema " + name);
        }
        return server;
    }

    public String url() {
        return url;
    }

    /** A file that is deleted with the rest. */
    public Path file(String fileName) throws IOException {
        if (folder == null) {
            folder = Files.createTempDirectory("transactors");
        }
        return folder.resolve(fileName);
    }

    public HikariDataSource pool(int size, Consumer<HikariConfig> changes) {
        HikariConfig config = new HikariConfig();
        config.setJdbcUrl(url);
        config.setMaximumPoolSize(size);
        config.setMinimumIdle(0);
        config.setInitializationFailTimeout(-1);
        config.setConnectionTimeout(Actors.LIMIT.toMillis());
        changes.accept(config);
        if (config.getDataSource() != null) {
            config.setJdbcUrl(null);
        }
        HikariDataSource pool = new HikariDataSource(config);
        pools.add(pool);
        return pool;
    }

    @Override
    public void close() throws SQLException, IOException {
        try (observer) {
            for (HikariDataSource pool : pools) {
                try (pool) {
                    Actors.awaitTrue(
                            "every connection to come back",
                            () -> pool.isClosed() || pool.getHikariPoolMXBean().getActiveConnections() == 0);
                }
            }
            if (product == Product.POSTGRES || product == Product.MARIADB) {
                run(observer, "drop schema " + name + (product == Product.POSTGRES ? " cascade" : ""));
            }
        }
        if (folder != null) {
            try (Stream<Path> files = Files.list(folder)) {
                files.forEach(file -> file.toFile().delete());
            }
            folder.toFile().delete(); // a pool may still be closing its last connection
        }
    }

    public static void run(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    /** The first column. */
    public static List<Integer> query(Connection connection, String sql) throws SQLException {
        List<Integer> column = new ArrayList<>();
        try (Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery(sql)) {
            while (rows.next()) {
                column.add(rows.getInt(1));
            }
        }
        return column;
    }
}
