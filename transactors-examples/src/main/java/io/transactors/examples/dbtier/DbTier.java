package io.transactors.examples.dbtier;

import static io.transactors.stm.Stm.atomic;

import io.transactors.actor.Transactor;
import io.transactors.examples.Demand;
import io.transactors.examples.PlannedFailure;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import java.util.stream.Stream;
import javax.sql.DataSource;

/**
 * An application tier that keeps papers in memory and a database tier that keeps them in tables commit as one group.
 * This is section 6.1 of Lesani and Palsberg's "Communicating Memory Transactions".
 */
public final class DbTier {
    /**
     * What to run.
     *
     * @param clients the number of application transactors
     * @param papers how many papers they try to add, in all
     * @param failRate the share of their blocks that throw after the database's reply
     * @param logOnly whether they send without waiting for a reply, so that the tables trail the cache
     * @param withReader whether a reader compares cache and tables meanwhile
     */
    public record Workload(int clients, int papers, double failRate, boolean logOnly, boolean withReader) {}

    /**
     * What happened.
     *
     * @param loaded the papers that the database held at the start
     * @param commits the papers added
     * @param rollbacks the blocks that failed on purpose
     * @param checks the reader's comparisons
     * @param elapsed the time from the first block until the database had the last paper
     * @param consistent whether all the reader's comparisons held, and the final one of every row
     */
    public record Result(int loaded, long commits, long rollbacks, long checks, Duration elapsed, boolean consistent) {
        public double papersPerSecond() {
            return commits * 1e9 / Math.max(1, elapsed.toNanos());
        }
    }

    private final Workload workload;
    private final PaperStore store;
    private final Catalogue cache;
    private volatile boolean failed;

    private DbTier(Workload workload, PaperStore store, Catalogue cache) {
        this.workload = workload;
        this.store = store;
        this.cache = cache;
    }

    /** Adds papers to whatever {@code source} holds, creating the tables if need be. It uses two connections. */
    public static Result run(DataSource source, Workload workload) throws SQLException {
        Demand papers = Demand.of(workload.papers());
        return run(source, workload, () -> papers);
    }

    /** As {@link #run(DataSource, Workload)}, but each client gets one of {@code demands} in place of a share of the papers. */
    public static Result run(DataSource source, Workload workload, Supplier<Demand> demands) throws SQLException {
        PaperStore store = new PaperStore(source);
        store.createMissingTables();
        return new DbTier(workload, store, store.readAll()).addPapers(demands);
    }

    private final class Application extends Transactor<Void> {
        private final Demand demand;
        private long commits;
        private long rollbacks;

        Application(Demand demand) {
            this.demand = demand;
        }

        @Override
        protected void run() {
            while (demand.hasMore() && !failed) {
                try {
                    add(Paper.random(), ThreadLocalRandom.current().nextDouble() < workload.failRate());
                    commits++;
                } catch (PlannedFailure expected) {
                    rollbacks++;
                }
            }
        }

        private void add(Paper paper, boolean fails) {
            demand.atomic(() -> {
                cache.add(paper);
                if (workload.logOnly()) {
                    store.send(paper);
                } else {
                    store.call(paper);
                }
                if (fails) {
                    throw new PlannedFailure();
                }
            });
        }
    }

    private final class Reader extends Transactor<Void> {
        private long checks;
        private boolean agreed = true;

        @Override
        protected void run() throws SQLException {
            while (workload.withReader()) {
                String author = Paper.randomAuthor();
                agreed &= atomic(() -> {
                    Set<String> cached = cache.papersOf(author);
                    Set<String> stored = store.papersOf(author);
                    return workload.logOnly() ? cached.containsAll(stored) : cached.equals(stored);
                });
                checks++;
                receive(Duration.ofMillis(1)); // a pause, which close() turns into the end
            }
        }
    }

    private Result addPapers(Supplier<Demand> demands) throws SQLException {
        int loaded = cache.papers().size();
        List<Application> clients = Stream.generate(() -> new Application(demands.get()))
                .limit(workload.clients())
                .toList();
        Reader reader = new Reader();
        Stream.concat(clients.stream(), Stream.of(reader)).forEach(this::stopOnFailure);
        Duration elapsed;
        try (reader) {
            reader.start();
            long start = System.nanoTime();
            try (store) { // closing waits for the one-way requests
                clients.forEach(Application::start);
                clients.forEach(Application::join);
            }
            elapsed = Duration.ofNanos(System.nanoTime() - start);
        }
        reader.join();

        long commits = clients.stream().mapToLong(client -> client.commits).sum();
        long rollbacks = clients.stream().mapToLong(client -> client.rollbacks).sum();
        boolean consistent =
                reader.agreed && cache.equals(store.readAll()) && cache.papers().size() == loaded + commits;
        return new Result(loaded, commits, rollbacks, reader.checks, elapsed, consistent);
    }

    /** The first failure ends the work, and {@code join()} then reports it. */
    private void stopOnFailure(Transactor<?> party) {
        var unused = party.whenEnded().exceptionally(failure -> {
            failed = true;
            return null;
        });
    }
}
