package io.transactors.durable;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.zaxxer.hikari.HikariDataSource;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Deque;
import java.util.UUID;
import java.util.concurrent.ConcurrentLinkedDeque;

/** Where one test's store lives. Stores that are opened on one site stand for JVMs that share a database. */
public final class Site implements AutoCloseable {
    public enum Kind {
        SQLITE,
        POSTGRESQL
    }

    public final Kind kind;
    public final Path file;
    final String schema = "t" + UUID.randomUUID().toString().replace("-", "");
    private final Deque<AutoCloseable> opened = new ConcurrentLinkedDeque<>();

    public Site(Kind kind, Path folder) throws SQLException {
        this.kind = kind;
        this.file = folder.resolve("store.db");
        if (kind == Kind.POSTGRESQL) {
            assumeTrue(System.getenv("TRANSACTORS_PG_URL") != null, "TRANSACTORS_PG_URL is not set");
            execute("CREATE SCHEMA " + schema);
            opened.push(() -> execute("DROP SCHEMA " + schema + " CASCADE"));
        }
    }

    public String url() {
        if (kind == Kind.SQLITE) {
            return "jdbc:sqlite:" + file + "?busy_timeout=60000";
        }
        String server = System.getenv("TRANSACTORS_PG_URL");
        return server + (server.contains("?") ? "&" : "?") + "currentSchema=" + schema + "&ApplicationName=" + schema;
    }

    public SqlStore open(DurableServer<?, ?, ?>... servers) {
        return open(StoreOptions.defaults(), servers);
    }

    public SqlStore open(StoreOptions options, DurableServer<?, ?, ?>... servers) {
        return keep(
                kind == Kind.SQLITE
                        ? SqlStore.open(file, options, servers)
                        : SqlStore.open(pool(url(), 8), options, servers));
    }

    /** A store that leaves requests where they are. */
    public SqlStore openSender(DurableServer<?, ?, ?>... servers) {
        return open(StoreOptions.defaults().handlerThreads(0), servers);
    }

    public HikariDataSource pool(String url, int size) {
        HikariDataSource pool = new HikariDataSource();
        pool.setJdbcUrl(url);
        pool.setMaximumPoolSize(size);
        pool.setMinimumIdle(0);
        return keep(pool);
    }

    /** Closes {@code resource} with the site. */
    public <T extends AutoCloseable> T keep(T resource) {
        opened.push(resource);
        return resource;
    }

    public Connection connect() throws SQLException {
        return DriverManager.getConnection(url());
    }

    public void execute(String sql, Object... parameters) throws SQLException {
        try (Connection connection = connect()) {
            execute(connection, sql, parameters);
        }
    }

    public static void execute(Connection connection, String sql, Object... parameters) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement(sql)) {
            for (int i = 0; i < parameters.length; i++) {
                statement.setObject(i + 1, parameters[i]);
            }
            statement.execute();
        }
    }

    public long number(String query) throws SQLException {
        try (Connection connection = connect();
                Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery(query)) {
            assertThat(rows.next()).isTrue();
            return rows.getLong(1);
        }
    }

    public long rows(String table) throws SQLException {
        return number("SELECT count(*) FROM " + table);
    }

    @Override
    public void close() throws Exception {
        while (!opened.isEmpty()) {
            opened.pop().close();
        }
    }
}
