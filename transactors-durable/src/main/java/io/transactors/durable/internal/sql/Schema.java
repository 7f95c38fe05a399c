package io.transactors.durable.internal.sql;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.transactors.durable.internal.form.Texts;
import io.transactors.internal.support.Deadline;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Creates a store's tables, or checks their format. */
public final class Schema {
    private static final int FORMAT = 1;
    private static final String PREFIX_IN_SCRIPTS = "transactors_";
    private static final Pattern ID = Pattern.compile("[0-9a-f]{32}");
    private static final long LONGEST_WAIT = SECONDS.toNanos(30);
    private static final int LONGEST_PAUSE_NANOS = 20_000_000;

    private final Backend backend;
    private final Statements sql;

    private Schema(Backend backend, Statements sql) {
        this.backend = backend;
        this.sql = sql;
    }

    /** Returns the store's id. */
    public static String open(Backend backend, Tables tables, boolean mayCreate) throws SQLException {
        Schema schema = new Schema(backend, tables.sql);
        long giveUp = Deadline.after(LONGEST_WAIT);
        while (true) {
            try {
                return schema.open(mayCreate);
            } catch (SQLException failure) {
                // Of several JVMs that create the tables at once, all but one fail, each in its own way.
                if (backend.isConnectionLost(failure) || Deadline.hasPassed(giveUp) || !schema.lostRace(failure)) {
                    throw failure;
                }
                LockSupport.parkNanos(ThreadLocalRandom.current().nextInt(LONGEST_PAUSE_NANOS));
            }
        }
    }

    private boolean lostRace(SQLException failure) throws SQLException {
        sql.rollback();
        return backend.isContention(failure) || storedId() != null;
    }

    private String open(boolean mayCreate) throws SQLException {
        String id = storedId();
        if (id == null && !mayCreate) {
            throw new IllegalStateException("There is no table " + backend.prefix + "store, and the options forbid DDL."
                    + " Run " + backend.script() + " from this library's jar, with your table prefix.");
        }
        backend.adopt(sql.connection);
        if (id != null) {
            return id;
        }
        sql.begin(Statements.Purpose.DURABLE);
        for (String statement : script().split(";", -1)) {
            if (!statement.isBlank()) {
                sql.update(statement.replace(PREFIX_IN_SCRIPTS, "$_"));
            }
        }
        sql.commit();
        return requireNonNull(storedId());
    }

    private @Nullable String storedId() throws SQLException {
        if (select(backend.tableQuery(), backend.prefix + "store").isEmpty()) {
            return null;
        }
        List<String> formats = select("SELECT format FROM $_store");
        if (!formats.equals(List.of(Integer.toString(FORMAT)))) {
            throw new IllegalStateException("This version of the library knows format " + FORMAT + ", but " + backend
                    + " has format " + Texts.quoted(String.join(", ", formats))
                    + ". It was left untouched. Open it with the version that wrote it, or a later one.");
        }
        String id = select("SELECT id FROM $_store").get(0);
        if (!ID.matcher(id).matches()) {
            throw new IllegalStateException("The id of " + backend + " is damaged: " + Texts.quoted(id));
        }
        backend.identify(id, FORMAT);
        return id;
    }

    private List<String> select(String query, Object... parameters) throws SQLException {
        List<String> values = new ArrayList<>();
        sql.query(query, row -> values.add(row.getString(1)), parameters);
        sql.flush();
        return values;
    }

    private String script() {
        try (InputStream script =
                requireNonNull(Schema.class.getResourceAsStream("/transactors-durable/" + backend.script()))) {
            return new String(script.readAllBytes(), UTF_8).replaceAll("--.*", "");
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }
}
