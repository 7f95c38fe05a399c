package io.transactors.durable.faults;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.transactors.durable.FailedRequest;
import io.transactors.durable.SqlStore;
import io.transactors.durable.StoreOptions;
import io.transactors.stm.Action;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/**
 * Runs blocks on three child JVMs while it kills them, upgrades them and brings about {@link Faults}, and then checks the
 * history. {@code .ci/faults} starts it, with the store in the environment, and a folder, a number of kills and a seed.
 */
final class FaultRun {
    private static final int PROBLEMS_SHOWN = 10;
    private static final int KILLERS = 2;

    private final String store = System.getenv(Node.STORE_VARIABLE);
    private final History history;
    private final int kills;

    private FaultRun(int kills, long seed) {
        this.kills = kills;
        this.history = new History(seed);
    }

    public static void main(String[] arguments) throws Exception {
        FaultRun run = new FaultRun(Integer.parseInt(arguments[1]), Long.parseLong(arguments[2]));
        try {
            run.run(Files.createDirectories(Path.of(arguments[0])));
        } catch (Exception failure) {
            failure.printStackTrace();
            run.history.problems.add("The run did not get to its end: " + failure);
        }
        run.history.counts().forEach(count -> System.out.println("  " + count));
        List<String> problems = List.copyOf(run.history.problems);
        problems.stream().limit(PROBLEMS_SHOWN).forEach(problem -> System.out.println("PROBLEM " + problem));
        System.out.println(problems.size() + " problems with the seed " + run.history.seed);
        System.exit(problems.isEmpty() ? 0 : 1);
    }

    private void run(Path folder) throws Exception {
        try (Connection connection = connect();
                Statement statement = connection.createStatement()) {
            statement.execute("CREATE TABLE entries (entry bigint NOT NULL)");
        }
        try (Fleet fleet = new Fleet(history, store, folder)) {
            fleet.start();
            disturb(fleet);
            for (int place = 0; place < Fleet.PLACES; place++) {
                fleet.at(place).stopClients();
            }
            if (history.problems.isEmpty()) {
                awaitNoRequests();
                history.problems.addAll(Checker.check(List.copyOf(history.blocks), remains(), history::count));
            }
        }
    }

    /** Ends after the kills and at least one round of the other faults, with every child of the new version. */
    private void disturb(Fleet fleet) throws IOException, InterruptedException, ExecutionException {
        Faults faults = new Faults(history, fleet, System.getenv("FAULT_DISK") != null);
        FutureTask<Boolean> striking = start(faults::run);
        BooleanSupplier goesOn = () -> killed() < kills && history.problems.isEmpty() && !striking.isDone();
        try {
            List<FutureTask<Boolean>> killers = IntStream.range(0, KILLERS)
                    .mapToObj(killer -> start(() -> {
                        SplittableRandom random = new SplittableRandom(history.seed * KILLERS + killer);
                        while (goesOn.getAsBoolean()) {
                            replaceOne(fleet, random);
                        }
                    }))
                    .toList();
            for (FutureTask<Boolean> killer : killers) {
                killer.get();
            }
            Control.await("a round of faults", () -> faults.rounds.get() > 0 || striking.isDone());
        } finally {
            faults.stopped = true;
            striking.get();
        }
        for (int place = 0; place < Fleet.PLACES; place++) {
            if (!fleet.at(place).isNew) {
                fleet.upgrade(place);
            }
        }
    }

    private static FutureTask<Boolean> start(Action<Exception> work) {
        FutureTask<Boolean> task = new FutureTask<>(() -> {
            work.run();
            return true;
        });
        new Thread(task).start();
        return task;
    }

    /** The first place has the new version from the start, the second after half the kills, the last at the end. */
    private void replaceOne(Fleet fleet, SplittableRandom random) throws IOException, InterruptedException {
        int place = random.nextInt(Fleet.PLACES);
        if (fleet.lockOf(place).tryLock(10, TimeUnit.MILLISECONDS)) {
            try {
                boolean isNew = killed() * (Fleet.PLACES - 1) >= kills * place;
                if (isNew && !fleet.at(place).isNew) {
                    fleet.upgrade(place);
                } else {
                    fleet.kill(place, isNew, random);
                }
            } finally {
                fleet.lockOf(place).unlock();
            }
        }
    }

    private int killed() {
        return history.countOf(Fleet.KILLS);
    }

    /** The backlog would leave out timers that are not yet due. */
    private void awaitNoRequests() throws InterruptedException {
        Control.await("the children to handle all requests", () -> {
            try {
                Thread.sleep(10);
                return numbers("SELECT id FROM transactors_requests LIMIT 1").isEmpty();
            } catch (SQLException | InterruptedException failure) {
                throw new IllegalStateException(failure);
            }
        });
    }

    private Remains remains() throws IOException, InterruptedException, SQLException {
        NewLogs logs = new NewLogs();
        try (SqlStore opened = Node.open(store, StoreOptions.defaults().handlerThreads(0), logs)) {
            Map<Integer, NewLogs.Log> states = new HashMap<>();
            for (String key : opened.keys(logs, null, Integer.MAX_VALUE)) {
                states.put(Integer.valueOf(key), logs.call(key, logs.read()));
            }
            ObjectMapper json = new ObjectMapper();
            List<Long> letters = new ArrayList<>();
            for (FailedRequest letter : opened.deadLetters(Integer.MAX_VALUE)) {
                letters.add(json.readTree(letter.request()).get("entry").asLong());
            }
            return new Remains(states, numbers("SELECT entry FROM entries"), letters);
        }
    }

    private List<Long> numbers(String query) throws SQLException {
        try (Connection connection = connect();
                Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery(query)) {
            List<Long> numbers = new ArrayList<>();
            while (rows.next()) {
                numbers.add(rows.getLong(1));
            }
            return numbers;
        }
    }

    private Connection connect() throws SQLException {
        return DriverManager.getConnection(store.startsWith("jdbc:") ? store : "jdbc:sqlite:" + store);
    }
}
