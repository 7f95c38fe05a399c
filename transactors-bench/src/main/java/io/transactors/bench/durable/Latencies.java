package io.transactors.bench.durable;

import io.transactors.bench.measure.WrongAnswerException;
import io.transactors.bench.report.Spread;
import io.transactors.bench.report.Table;
import io.transactors.durable.SqlStore;
import io.transactors.durable.StoreOptions;
import io.transactors.insight.Insight;
import java.io.IOException;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.DoubleStream;

/** The time from a send to the start of its handler in an idle store, and what an idle store costs. */
final class Latencies {
    private static final double TARGET = 5;
    private static final int IDLE_MILLIS = 5;
    private static final int SAMPLES_TO_WARM_UP = 6;

    private interface Operation {
        void run() throws IOException, SQLException, InterruptedException;
    }

    private Latencies() {}

    static void measure(Bench bench) throws IOException, SQLException, InterruptedException {
        try (Place here = bench.place();
                Place shared = bench.place()) {
            Semaphore handled = new Semaphore(0);
            Accounts local = new Accounts(handled::release);
            SqlStore store = here.open(StoreOptions.defaults(), local);
            Accounts sender = new Accounts();
            shared.open(StoreOptions.defaults().handlerThreads(0), sender);
            OtherJvm other = new OtherJvm(shared, true);
            here.execute("CREATE TABLE bare (number integer)");
            PreparedStatement insert = here.keep(here.connect()).prepareStatement("INSERT INTO bare VALUES (1)");
            List<Operation> operations = List.of(
                    insert::executeUpdate,
                    () -> {
                        local.send("0", new Accounts.Add(1));
                        handled.acquire();
                    },
                    () -> {
                        sender.send("0", new Accounts.Add(1));
                        other.nextLine();
                    });
            for (Operation operation : operations) {
                medianMicros(operation, SAMPLES_TO_WARM_UP * bench.millis(), 0);
            }
            report(
                    bench,
                    bench.inTurns(operations.stream()
                            .<Bench.Sample>map(operation -> () -> medianMicros(operation, bench.millis(), IDLE_MILLIS))
                            .toList()));
            WrongAnswerException.expect("The number of surplus runs of the handler", 0, handled.availablePermits());
            reportIdleQueries(bench, store);
        }
    }

    private static double medianMicros(Operation operation, int millis, int idleMillis)
            throws IOException, SQLException, InterruptedException {
        DoubleStream.Builder micros = DoubleStream.builder();
        long end = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(millis);
        do {
            Thread.sleep(idleMillis);
            long began = System.nanoTime();
            operation.run();
            micros.add((System.nanoTime() - began) / 1e3);
        } while (System.nanoTime() < end);
        return Spread.of(micros.build().toArray()).median();
    }

    private static void report(Bench bench, double[][] micros) {
        Table table = new Table("From a send to its handler", "what", "us", "times a bare commit", "target");
        table.add("one bare commit", Spread.of(micros[0]), "", "");
        for (int i = 1; i < micros.length; i++) {
            Spread times = Bench.ratio(micros[i], micros[0]);
            String verdict = bench.server() == null ? "" : TARGET + ": " + times.verdictAtMost(TARGET);
            table.add(i == 1 ? "in one JVM" : "to another JVM", Spread.of(micros[i]), times, verdict);
        }
        bench.report().table("durable-latency", table);
    }

    private static void reportIdleQueries(Bench bench, SqlStore store) throws InterruptedException {
        while (store.backlog() > 0) {
            Thread.sleep(IDLE_MILLIS);
        }
        int millis = 5 * bench.millis();
        long before = Insight.stores().get(0).queries();
        Thread.sleep(millis);
        long queries = Insight.stores().get(0).queries() - before;
        bench.report().note("An idle store makes " + Math.round(queries * 1e3 / millis) + " queries a second.");
    }
}
