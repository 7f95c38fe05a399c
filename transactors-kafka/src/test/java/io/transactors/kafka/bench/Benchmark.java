package io.transactors.kafka.bench;

import io.transactors.kafka.KafkaStore;
import io.transactors.kafka.Programs;
import io.transactors.kafka.ledger.Accounts;
import io.transactors.kafka.local.LocalCluster;
import java.lang.management.ManagementFactory;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/** Measures the store against a broker in another JVM. Variants take turns, and each checks its answers. */
@CommandLine.Command(
        name = "bench",
        description = "Measures the store on Kafka against a hand-written topology and PostgreSQL.")
public final class Benchmark implements Callable<Integer> {
    private static final List<String> PARTS = List.of("backlog", "latency", "sizes");

    /** Streams' cache speeds the hand-written topology up with so few keys, and slows it down with many. */
    private static final int FEW_KEYS = 1000;

    @CommandLine.Spec
    CommandLine.Model.CommandSpec spec;

    @CommandLine.Parameters(paramLabel = "PART", description = "Some of backlog, latency and sizes; by default all.")
    List<String> parts;

    @Option(names = "--quick", description = "Smaller inputs and fewer samples.")
    boolean quick;

    @Option(names = "--tiny", description = "Only checks the answers; the times mean nothing.")
    boolean tiny;

    @Option(names = "--turns", paramLabel = "N", description = "Samples of each variant.")
    Integer turns;

    @Option(
            names = "--jdbc-url",
            paramLabel = "URL",
            description = "Also runs the backlog on this PostgreSQL database.")
    String jdbcUrl;

    private LocalCluster cluster;
    private int stores;

    private int pick(int ifTiny, int ifQuick, int full) {
        return tiny ? ifTiny : quick ? ifQuick : full;
    }

    @Override
    public Integer call() throws Exception {
        List<String> chosen = parts == null ? PARTS : parts;
        if ((quick && tiny) || !PARTS.containsAll(chosen)) {
            throw new CommandLine.ParameterException(
                    spec.commandLine(), "Give either --quick or --tiny, not both, and parts from " + PARTS);
        }
        turns = turns == null ? pick(1, 3, 5) : turns;
        Programs.requireRange(spec, "--turns", turns, 1, 1000);
        System.out.println("JDK " + Runtime.version() + ", "
                + Runtime.getRuntime().availableProcessors() + " processors, one broker, " + OnStores.PARTITIONS
                + " partitions, one stream thread. Medians of " + turns + ", with the lowest and highest.");
        try (LocalCluster own = new LocalCluster(1, Map.of(), tiny)) {
            cluster = own;
            if (chosen.contains("backlog")) {
                backlog(pick(100, FEW_KEYS, FEW_KEYS));
                backlog(pick(1000, 100_000, 100_000));
            }
            if (chosen.contains("latency")) {
                latency();
            }
            if (chosen.contains("sizes")) {
                heap(pick(1000, 20_000, 100_000));
                heap(pick(10_000, 200_000, 1_000_000));
            }
        }
        return 0;
    }

    private Properties newStore() {
        return cluster.config("bench-" + ++stores);
    }

    private void backlog(int keys) throws Exception {
        Workload workload = new Workload(keys, pick(2000, 100_000, 250_000));
        List<Callable<Double>> variants = new ArrayList<>(List.of(
                () -> OnStores.kafka(newStore(), workload),
                () -> HandWritten.run(newStore(), workload, keys <= FEW_KEYS)));
        if (jdbcUrl != null) {
            variants.add(() -> OnStores.postgres(jdbcUrl, new Workload(keys, workload.payments() / 20)));
        }
        double[][] rates = new double[variants.size()][turns];
        for (int turn = tiny ? 0 : -1; turn < turns; turn++) { // the turn before the first warms up
            for (int i = 0; i < variants.size(); i++) {
                int variant = Math.floorMod(i + turn, variants.size());
                rates[variant][Math.max(turn, 0)] = variants.get(variant).call();
            }
        }
        System.out.printf(
                Locale.ROOT,
                "%nA backlog of %,d payments among %,d accounts, in requests a second%n",
                workload.payments(),
                keys);
        print("KafkaStore", "%,.0f", rates[0]);
        print("hand-written topology", "%,.0f", rates[1]);
        print("KafkaStore, times that", "%.2f", ratios(rates[0], rates[1]));
        if (jdbcUrl != null) {
            print("SqlStore on PostgreSQL, a twentieth of them", "%,.0f", rates[2]);
            print("KafkaStore, times that", "%.1f", ratios(rates[0], rates[2]));
        }
    }

    private static double[] ratios(double[] ours, double[] theirs) {
        return IntStream.range(0, ours.length)
                .mapToDouble(turn -> ours[turn] / theirs[turn])
                .toArray();
    }

    private void latency() {
        Accounts accounts = new Accounts();
        Map<String, Runnable> operations = new LinkedHashMap<>();
        AtomicLong deposits = new AtomicLong();
        operations.put("call", () -> {
            if (accounts.call("a", new Accounts.Deposit(1)).received() != deposits.incrementAndGet()) {
                throw new IllegalStateException("Wrong answer to a call");
            }
        });
        operations.put("send, until it is committed", () -> accounts.send("b", new Accounts.Deposit(1)));
        System.out.printf("%nOne operation after another, in milliseconds%n");
        try (KafkaStore store = KafkaStore.open(newStore(), OnStores.OPTIONS, accounts)) {
            operations.forEach((name, operation) -> {
                double[] medians = new double[turns];
                double[] tails = new double[turns];
                for (int turn = -1; turn < turns; turn++) {
                    double[] millis = IntStream.range(0, pick(5, 100, 200))
                            .mapToDouble(i -> millisOf(operation))
                            .sorted()
                            .toArray();
                    medians[Math.max(turn, 0)] = millis[millis.length / 2];
                    tails[Math.max(turn, 0)] = millis[(millis.length - 1) * 99 / 100];
                }
                print(name + ", median", "%.1f", medians);
                print(name + ", 99th percentile", "%.1f", tails);
            });
        }
    }

    private static double millisOf(Runnable operation) {
        long began = System.nanoTime();
        operation.run();
        return (System.nanoTime() - began) / 1e6;
    }

    private void heap(int size) throws InterruptedException {
        Workload workload = new Workload(size, size);
        Properties config = newStore();
        OnStores.Counted accounts = OnStores.fill(config, workload);
        long most = 0;
        try (KafkaStore store = KafkaStore.open(config, OnStores.OPTIONS, accounts)) {
            do {
                Thread.sleep(1000);
                System.gc();
                most = Math.max(
                        most,
                        ManagementFactory.getMemoryPoolMXBeans().stream()
                                .filter(pool -> pool.getCollectionUsage() != null)
                                .mapToLong(pool -> pool.getCollectionUsage().getUsed())
                                .sum());
            } while (!accounts.meter.isDone() && store.isRunning());
            accounts.check(workload, store::backlog);
        }
        System.out.printf(
                Locale.ROOT,
                "%n%,d accounts and as many payments: at most %d MB of heap after a collection%n",
                size,
                most / 1_000_000);
    }

    private static void print(String label, String format, double[] samples) {
        double[] sorted = Arrays.stream(samples).sorted().toArray();
        System.out.printf(
                Locale.ROOT,
                "  %-46s " + format + " (" + format + " to " + format + ")%n",
                label,
                median(samples),
                sorted[0],
                sorted[sorted.length - 1]);
    }

    private static double median(double[] samples) {
        double[] sorted = Arrays.stream(samples).sorted().toArray();
        return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
    }
}
