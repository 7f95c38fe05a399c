package io.transactors.bench.durable;

import io.transactors.bench.measure.WrongAnswerException;
import io.transactors.bench.report.Spread;
import io.transactors.bench.report.Table;
import io.transactors.durable.SqlStore;
import io.transactors.durable.StoreOptions;
import io.transactors.insight.Insight;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;

/** Working off stored requests, against db-scheduler. */
final class Backlogs {
    static final int REQUESTS_PER_KEY = 100;

    private static final double TARGET = 10;
    private static final int SHARE_FOR_SLOWER_VARIANTS = 10;

    private Backlogs() {}

    static void measure(Bench bench) throws IOException, SQLException, InterruptedException {
        int many = bench.size();
        int fewer = many / SHARE_FOR_SLOWER_VARIANTS;
        List<String> names = new ArrayList<>(List.of(
                many + " requests, " + REQUESTS_PER_KEY + " for each key",
                2 * fewer + " requests, one for each key",
                "as the first, under an old snapshot"));
        List<Bench.Sample> variants = new ArrayList<>(List.of(
                () -> requests(bench, many, many / REQUESTS_PER_KEY, false),
                () -> requests(bench, 2 * fewer, 2 * fewer, false),
                () -> requests(bench, many, many / REQUESTS_PER_KEY, true)));
        int ours = variants.size();
        for (int threads : bench.server() == null ? List.<Integer>of() : List.of(8, 32)) {
            names.add("db-scheduler, " + fewer + " tasks on " + threads + " threads");
            variants.add(() -> ScheduledTasks.rate(bench, fewer, threads));
        }
        double[][] rates = bench.inTurns(variants);
        Table table = new Table("Requests a second from a backlog", "work", "rate", "times db-scheduler", "target");
        for (int i = 0; i < rates.length; i++) {
            if (i < ours && rates.length > ours) {
                Spread times = Bench.ratio(rates[i], Bench.best(List.of(rates).subList(ours, rates.length)));
                table.add(names.get(i), Spread.of(rates[i]), times, TARGET + ": " + times.verdictAtLeast(TARGET));
            } else {
                table.add(names.get(i), Spread.of(rates[i]), "", "");
            }
        }
        bench.report().table("durable-backlog", table);
    }

    private static double requests(Bench bench, int count, int keys, boolean oldSnapshot)
            throws IOException, SQLException, InterruptedException {
        try (Place place = bench.place()) {
            store(place, sender -> send(sender, count, keys));
            if (oldSnapshot) {
                Connection reader = place.keep(place.connect());
                reader.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
                reader.setAutoCommit(false);
                try (Statement statement = reader.createStatement()) {
                    statement.execute("SELECT 1 FROM transactors_store");
                }
            }
            return workOff(place, count, () -> {});
        }
    }

    static void store(Place place, Consumer<Accounts> filling) {
        Accounts sender = new Accounts();
        try (SqlStore store = place.open(StoreOptions.defaults().handlerThreads(0), sender)) {
            filling.accept(sender);
        }
    }

    static void send(Accounts sender, int count, int keys) {
        Accounts.inBlocks(count, i -> sender.send(Integer.toString(i % keys), new Accounts.Add(1)));
    }

    /** The rate from the store's opening until the last request's commit. {@code halfway} runs in between. */
    static double workOff(Place place, int count, Runnable halfway) throws SQLException, InterruptedException {
        CountDownLatch firstHalf = new CountDownLatch(count / 2);
        CountDownLatch all = new CountDownLatch(count);
        Accounts accounts = new Accounts(() -> {
            firstHalf.countDown();
            all.countDown();
        });
        long began = System.nanoTime();
        long nanos;
        try (SqlStore store = place.open(StoreOptions.defaults(), accounts)) {
            firstHalf.await();
            halfway.run();
            all.await();
            while (Insight.stores().get(0).handled() < count) {
                Thread.sleep(1);
            }
            nanos = System.nanoTime() - began;
            WrongAnswerException.expect("The backlog", 0, store.backlog());
        }
        WrongAnswerException.expect("The sum of the requests' effects", count, place.storedCents());
        return count * 1e9 / nanos;
    }
}
