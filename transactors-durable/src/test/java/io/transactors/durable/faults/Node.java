package io.transactors.durable.faults;

import static io.transactors.stm.Stm.atomic;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.zaxxer.hikari.HikariDataSource;
import io.transactors.durable.SqlStore;
import io.transactors.durable.StoreOptions;
import io.transactors.durable.faults.Block.Ending;
import io.transactors.stm.CallFailedException;
import io.transactors.stm.CommitFailedException;
import io.transactors.stm.ConnectionFailedException;
import io.transactors.stm.OutcomeUnknownException;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.file.Path;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.Stream;

/**
 * A child JVM. It reads lines of a client's number and steps, runs each as a block on that client's thread, and answers
 * with the number, the ending and what the steps saw. At the end of its input it closes the store.
 */
final class Node {
    static final String STORE_VARIABLE = "FAULT_STORE";
    static final String READY = "ready";

    private static final StoreOptions OPTIONS = StoreOptions.defaults()
            .handlerThreads(4)
            .retryDelays(Duration.ofMillis(10))
            .outcomeTimeout(Duration.ofSeconds(5));

    private final Logs<?, ?> logs;
    private final SqlStore store;

    private static final class OwnException extends RuntimeException {
        private static final long serialVersionUID = 1L;

        OwnException(String seen) {
            super(seen, null, false, false);
        }
    }

    private Node(Logs<?, ?> logs) throws InterruptedException {
        this.logs = logs;
        this.store = open(System.getenv(STORE_VARIABLE), OPTIONS, logs);
    }

    /** Opens a JDBC URL or a file, as soon as the database is back. */
    static SqlStore open(String place, StoreOptions options, Logs<?, ?> logs) throws InterruptedException {
        HikariDataSource pool = place.startsWith("jdbc:") ? pool(place) : null;
        while (true) {
            try {
                return pool == null ? SqlStore.open(Path.of(place), options, logs) : SqlStore.open(pool, options, logs);
            } catch (ConnectionFailedException outage) {
                outage.printStackTrace(); // the pool gives its reason only as a cause
                Thread.sleep(100);
            }
        }
    }

    private static HikariDataSource pool(String url) {
        HikariDataSource pool = new HikariDataSource();
        pool.setJdbcUrl(url);
        pool.setMaximumPoolSize(4);
        pool.setMinimumIdle(0);
        pool.setConnectionTimeout(1000);
        // Otherwise the pool asks its first connection, and if that is cut just then it never gives out another.
        pool.setTransactionIsolation("TRANSACTION_READ_COMMITTED");
        pool.setInitializationFailTimeout(-1);
        return pool;
    }

    public static void main(String[] arguments) throws IOException, InterruptedException {
        PrintStream replies = System.out;
        System.setOut(System.err);
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> {
            failure.printStackTrace();
            Runtime.getRuntime().halt(1);
        });
        Node node = new Node(arguments[0].equals("new") ? new NewLogs() : new OldLogs());
        replies.println(READY);
        Map<String, ExecutorService> clients = new HashMap<>();
        BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String line = input.readLine(); line != null; line = input.readLine()) {
            String[] words = line.split(" ", -1);
            List<Step> steps = Stream.of(words).skip(1).map(Step::parse).toList();
            clients.computeIfAbsent(words[0], client -> Executors.newSingleThreadExecutor())
                    .execute(() -> replies.println(words[0] + " " + node.answer(steps)));
        }
        node.store.close();
        System.exit(0);
    }

    /** Any exception that is not named here ends the JVM, and so fails the run. */
    private String answer(List<Step> steps) {
        try {
            return Ending.RETURNED + " " + atomic(() -> perform(steps));
        } catch (OwnException own) {
            return Ending.THREW_ITS_OWN + " " + own.getMessage();
        } catch (OutcomeUnknownException unknown) {
            return Ending.UNKNOWN + " " + unknown.getClass().getSimpleName();
        } catch (ConnectionFailedException | CommitFailedException | CallFailedException | SQLException refusal) {
            if (refusal instanceof CallFailedException && logs instanceof NewLogs) {
                throw new IllegalStateException("The new version could not read a state", refusal);
            }
            System.err.println(refusal);
            return Ending.REFUSED + " " + refusal.getClass().getSimpleName();
        }
    }

    private String perform(List<Step> steps) throws SQLException {
        List<Seen> seen = new ArrayList<>();
        for (Step step : steps) {
            switch (step.kind()) {
                case ROW -> {
                    insert(step.entry());
                    seen.add(Seen.of(List.of()));
                }
                case THROW -> {
                    seen.add(Seen.of(List.of()));
                    throw new OwnException(text(seen));
                }
                default -> seen.add(Seen.of(logs.perform(step)));
            }
        }
        return text(seen);
    }

    private void insert(long entry) throws SQLException {
        try (PreparedStatement insert =
                store.database().connection().prepareStatement("INSERT INTO entries VALUES (?)")) {
            insert.setLong(1, entry);
            insert.executeUpdate();
        }
    }

    private static String text(List<Seen> seen) {
        return seen.stream().map(Seen::toString).collect(joining(" "));
    }
}
