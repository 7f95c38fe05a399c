package io.transactors.bench.durable;

import io.transactors.bench.measure.WrongAnswerException;
import io.transactors.bench.report.Table;
import io.transactors.durable.StoreOptions;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.sql.SQLException;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;

/** Each operation at the usual size and at ten times that, with the heap that stays after a collection. */
final class Sizes {
    private static final int FACTOR = 10;
    private static final int KEYS_PER_TIMER = 10;
    private static final int THREADS = 16;

    private final Bench bench;
    private final int size;
    private final Map<String, Double> figures = new LinkedHashMap<>();

    private Sizes(Bench bench, int size) throws IOException, SQLException, InterruptedException {
        this.bench = bench;
        this.size = size;
        keys();
        backlog();
        timers();
    }

    static void measure(Bench bench) throws IOException, SQLException, InterruptedException {
        var unused = new Sizes(bench, bench.size()); // warms up
        Sizes usual = new Sizes(bench, bench.size());
        Sizes large = new Sizes(bench, FACTOR * bench.size());
        Table table = new Table(
                "As many keys and requests as the size, and a tenth as many timers",
                "figure",
                "size " + usual.size,
                "size " + large.size,
                "ratio");
        large.figures.forEach((name, figure) -> {
            double before = usual.figures.getOrDefault(name, Double.NaN);
            table.add(name, before, figure, figure / before);
        });
        bench.report().table("durable-sizes", table);
    }

    private void keys() throws IOException, SQLException {
        try (Place place = bench.place()) {
            Accounts accounts = new Accounts();
            place.open(StoreOptions.defaults(), accounts);
            time("us to create a key", size, () -> accounts.openAccounts(size));
            for (int threads : new int[] {1, THREADS}) {
                double rate = Bench.rate(threads, 3 * bench.millis(), () -> accounts.transfer(size, false));
                figures.put("us for a transfer, threads: " + threads, 1e6 / rate);
            }
            noteHeap("MB of heap with all keys used");
            WrongAnswerException.expect("The total", size * Accounts.OPENING_CENTS, place.storedCents());
        }
    }

    private void backlog() throws IOException, SQLException, InterruptedException {
        try (Place place = bench.place()) {
            int keys = size / Backlogs.REQUESTS_PER_KEY;
            Backlogs.store(
                    place, sender -> time("us to store a request", size, () -> Backlogs.send(sender, size, keys)));
            double rate = Backlogs.workOff(place, size, () -> noteHeap("MB of heap amid the backlog"));
            figures.put("us to handle a request", 1e6 / rate);
        }
    }

    /** As many again wait for tomorrow. */
    private void timers() throws IOException, SQLException, InterruptedException {
        int count = size / KEYS_PER_TIMER;
        try (Place place = bench.place()) {
            Backlogs.store(
                    place,
                    sender -> time(
                            "us to set a timer",
                            2 * count,
                            () -> Accounts.inBlocks(count, key -> {
                                sender.schedule(Integer.toString(key), "now", Duration.ZERO, new Accounts.Add(1));
                                sender.schedule(
                                        Integer.toString(key), "tomorrow", Duration.ofDays(1), new Accounts.Add(1));
                            })));
            double rate = Backlogs.workOff(place, count, () -> noteHeap("MB of heap amid the timers"));
            figures.put("us to fire and handle a timer", 1e6 / rate);
        }
    }

    private void time(String name, int count, Runnable work) {
        long began = System.nanoTime();
        work.run();
        figures.put(name, (System.nanoTime() - began) / 1e3 / count);
    }

    private void noteHeap(String name) {
        System.gc();
        figures.put(
                name, ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() / 1e6);
    }
}
