package io.transactors.bench.durable;

import com.zaxxer.hikari.HikariDataSource;
import io.transactors.bench.input.BadInputException;
import io.transactors.durable.DurableServer;
import io.transactors.durable.SqlStore;
import io.transactors.durable.StoreOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.UUID;
import org.apache.commons.io.FileUtils;
import org.jspecify.annotations.Nullable;

/** A new schema in PostgreSQL or a new SQLite file, which is deleted with all that was opened on it. */
final class Place implements AutoCloseable {
    private static final String SQLITE = "jdbc:sqlite:";
    private static final int STORES_CONNECTIONS = 4;

    /** A JDBC URL, or a file. */
    final String address;

    private final Deque<AutoCloseable> opened = new ArrayDeque<>();

    /** A place that another JVM has made, and will delete. */
    Place(String address) {
        this.address = address;
    }

    /** On SQLite if there is no {@code server}. */
    static Place create(@Nullable String server) throws IOException, SQLException {
        if (server == null) {
            Path folder = Files.createTempDirectory("transactors-bench");
            Place place = new Place(folder.resolve("store.db").toString());
            place.keep(() -> FileUtils.deleteDirectory(folder.toFile()));
            place.execute("PRAGMA journal_mode = WAL");
            return place;
        }
        if (server.contains("currentSchema=")) {
            throw new BadInputException(
                    "Leave currentSchema out of --jdbc-url. The benchmark makes schemas of its own.");
        }
        String schema = "bench_" + UUID.randomUUID().toString().replace("-", "");
        Place place = new Place(server + (server.contains("?") ? "&" : "?") + "currentSchema=" + schema);
        place.execute("CREATE SCHEMA " + schema);
        place.keep(() -> place.execute("DROP SCHEMA " + schema + " CASCADE"));
        return place;
    }

    boolean isPostgres() {
        return address.startsWith("jdbc:");
    }

    private String url() {
        return isPostgres() ? address : SQLITE + address + "?synchronous=FULL&busy_timeout=60000";
    }

    SqlStore open(StoreOptions options, DurableServer<?, ?, ?> server) {
        return keep(
                isPostgres()
                        ? SqlStore.open(pool(STORES_CONNECTIONS), options, server)
                        : SqlStore.open(Path.of(address), options, server));
    }

    HikariDataSource pool(int size) {
        HikariDataSource pool = new HikariDataSource();
        pool.setJdbcUrl(url());
        pool.setMaximumPoolSize(size);
        pool.setMinimumIdle(0);
        return keep(pool);
    }

    Connection connect() throws SQLException {
        return DriverManager.getConnection(url());
    }

    void execute(String sql) throws SQLException {
        try (Connection connection = connect();
                Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    String select(String query) throws SQLException {
        try (Connection connection = connect();
                Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery(query)) {
            return rows.next() ? String.valueOf(rows.getString(1)) : "";
        }
    }

    /** The sum of all accounts' states, read past the library. */
    long storedCents() throws SQLException {
        String number = isPostgres() ? "convert_from(state, 'UTF8')::bigint" : "CAST(state AS integer)";
        return Long.parseLong(select("SELECT coalesce(sum(" + number + "), 0) FROM transactors_states"));
    }

    <T extends AutoCloseable> T keep(T resource) {
        opened.push(resource);
        return resource;
    }

    @Override
    public void close() {
        try {
            while (!opened.isEmpty()) {
                opened.pop().close();
            }
        } catch (Exception failure) {
            throw new IllegalStateException("Could not clean up after a benchmark", failure);
        }
    }
}
