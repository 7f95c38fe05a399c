package io.transactors.kafka.faults;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.transactors.durable.StoreOptions;
import io.transactors.internal.support.Deadline;
import io.transactors.kafka.KafkaStore;
import io.transactors.kafka.Programs;
import io.transactors.kafka.local.Broker;
import io.transactors.kafka.local.Child;
import io.transactors.kafka.local.LocalCluster;
import io.transactors.stm.CallFailedException;
import io.transactors.stm.OutcomeUnknownException;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.apache.kafka.common.utils.Utils;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/** Three JVMs share a store while they and its brokers fail. After each fault every key must answer and every JVM work. */
@CommandLine.Command(
        name = "faults",
        description = "Kills, pauses and replaces JVMs and brokers, and audits what was handled.")
public final class FaultRun implements Callable<Integer> {
    static final int QUICK_TRANSACTION_MILLIS = 2500;

    private static final int JVMS = 3;
    private static final long PATIENCE = SECONDS.toNanos(120);

    enum Fault {
        KILL,
        PAUSE,
        LEAVE,
        BROKER
    }

    @CommandLine.Spec
    CommandLine.Model.CommandSpec spec;

    @Option(names = "--quick", description = "Short time limits in place of Kafka's and the store's defaults.")
    boolean quick;

    @Option(names = "--brokers", description = "Brokers, which is also the number of replicas: 1 or 3.")
    int brokers = 1;

    @Option(names = "--rounds", description = "How often each fault strikes.")
    int rounds = 1;

    @Option(names = "--only", split = ",", description = "Some of ${COMPLETION-CANDIDATES}.")
    List<Fault> faults;

    @Option(
            names = "--seed",
            description = "Chooses the victims and the moments.",
            showDefaultValue = CommandLine.Help.Visibility.NEVER)
    long seed = ThreadLocalRandom.current().nextInt(100_000);

    private final Path logs = Path.of("transactors-kafka", "target", "faults").toAbsolutePath();
    private final Books books = new Books();
    private final Map<String, Long> acknowledged = new ConcurrentHashMap<>();
    private final Child[] jvms = new Child[JVMS];
    private final AtomicLong[] returned =
            Stream.generate(AtomicLong::new).limit(JVMS).toArray(AtomicLong[]::new);
    private final ExecutorService callers = Executors.newFixedThreadPool(Books.KEYS.size());
    private LocalCluster cluster;
    private Random random;

    @Override
    public Integer call() throws Exception {
        Programs.requireRange(spec, "--rounds", rounds, 1, 10_000);
        if (brokers != 1 && brokers != 3) {
            throw new CommandLine.ParameterException(spec.commandLine(), "--brokers must be 1 or 3");
        }
        System.out.println(
                "The fault run on " + brokers + " broker(s), with the seed " + seed + ". Logs are in " + logs);
        random = new Random(seed);
        Utils.delete(logs.toFile());
        try (LocalCluster own = new LocalCluster(brokers, quick ? Broker.impatient() : Map.of(), true)) {
            cluster = own;
            try {
                return run();
            } finally {
                callers.shutdownNow();
                Stream.of(jvms).filter(Objects::nonNull).forEach(Child::close);
            }
        }
    }

    private int run() throws Exception {
        for (int jvm = 0; jvm < JVMS; jvm++) {
            start(jvm);
        }
        StoreOptions auditor = Node.OPTIONS.handlerThreads(0).outcomeTimeout(Duration.ofNanos(PATIENCE));
        try (KafkaStore store = KafkaStore.open(cluster.config("faults"), auditor, books)) {
            awaitWork();
            for (int round = 0; round < rounds; round++) {
                for (Fault fault : faults == null ? List.of(Fault.values()) : faults) {
                    Thread.sleep(random.nextInt(quick ? 500 : 5000));
                    strike(fault, random.nextInt(JVMS));
                    awaitWork();
                }
            }
            // The last JVM's clients end with it, and this one then has to handle what is left.
            for (Child jvm : jvms) {
                jvm.finish();
            }
        }
        try (KafkaStore store = KafkaStore.open(cluster.config("faults"), auditor.handlerThreads(1), books)) {
            return audit(store);
        }
    }

    private void start(int jvm) throws IOException {
        List<String> arguments = List.of(cluster.addresses(), diskOf(jvm).toString(), Boolean.toString(quick));
        jvms[jvm] = new Child(Node.class, arguments, true, logs.resolve("jvm-" + jvm), line -> {
            String[] fields = line.split(" ", -1);
            acknowledged.put(fields[0], Long.parseLong(fields[1]));
            if (fields[0].startsWith("caller") && !fields[1].equals("0")) {
                returned[jvm].incrementAndGet();
            }
        });
    }

    private Path diskOf(int jvm) {
        return cluster.folder.resolve("disk-" + jvm);
    }

    private void strike(Fault fault, int victim) throws Exception {
        long began = Deadline.now();
        switch (fault) {
            case KILL -> {
                jvms[victim].close();
                report("kill -9 of a JVM", began);
                start(victim);
            }
            case PAUSE -> {
                jvms[victim].signal("STOP");
                report("pause of a JVM", began);
                NANOSECONDS.sleep(
                        began + MILLISECONDS.toNanos(quick ? QUICK_TRANSACTION_MILLIS + 500 : 20_000) - Deadline.now());
                jvms[victim].signal("CONT");
            }
            case LEAVE -> {
                jvms[victim].finish();
                report("a JVM leaves, and one joins with an empty disk", began);
                Utils.delete(diskOf(victim).toFile());
                start(victim);
            }
            case BROKER -> {
                cluster.kill(victim % brokers);
                if (brokers > 1) {
                    report("kill -9 of one broker", began);
                    awaitWork();
                    began = Deadline.now();
                }
                cluster.restart(victim % brokers);
                report("restart of a killed broker", began);
            }
        }
    }

    private void report(String fault, long began) throws Exception {
        readBooks();
        System.out.printf(Locale.ROOT, "%s: every key answered after %.1f s%n", fault, (Deadline.now() - began) / 1e9);
    }

    private Map<String, Books.Book> readBooks() throws Exception {
        Map<String, Future<Books.Book>> asked = new HashMap<>();
        Books.KEYS.forEach(key -> asked.put(key, callers.submit(() -> read(key))));
        Map<String, Books.Book> read = new HashMap<>();
        for (String key : Books.KEYS) {
            read.put(key, asked.get(key).get());
        }
        return read;
    }

    /** Reading changes nothing, so it may be repeated when a fault has left its outcome unknown. */
    private Books.Book read(String key) {
        long deadline = Deadline.after(PATIENCE);
        while (true) {
            try {
                return books.call(key, new Books.Get());
            } catch (OutcomeUnknownException | CallFailedException failure) {
                if (Deadline.hasPassed(deadline)) {
                    throw failure;
                }
            }
        }
    }

    /** Until each JVM has had a few more calls answered. */
    private void awaitWork() throws Exception {
        long[] goals = Stream.of(returned).mapToLong(count -> count.get() + 3).toArray();
        for (int jvm = 0; jvm < JVMS; jvm++) {
            jvms[jvm].awaitReady();
            AtomicLong count = returned[jvm];
            long goal = goals[jvm];
            if (!comesTrue(() -> count.get() >= goal)) {
                throw new IllegalStateException("JVM " + jvm + " does no work.");
            }
        }
    }

    private static boolean comesTrue(Callable<Boolean> condition) throws Exception {
        long deadline = Deadline.after(PATIENCE);
        while (!condition.call()) {
            if (Deadline.hasPassed(deadline)) {
                return false;
            }
            Thread.sleep(50);
        }
        return true;
    }

    private int audit(KafkaStore store) throws Exception {
        List<String> problems = new ArrayList<>();
        // The first backlog of zero may leave timers that are not yet due.
        for (int look = 0; look < 2; look++) {
            Thread.sleep(250);
            if (!comesTrue(() -> store.backlog() == 0)) {
                problems.add("a backlog of " + store.backlog() + " remains");
            }
        }
        Map<String, Books.Book> read = readBooks();
        problems.addAll(Audit.problems(read, acknowledged));
        store.deadLetters(10).forEach(letter -> problems.add(letter + ": " + letter.failure()));
        long inDoubt = acknowledged.entrySet().stream()
                .filter(client ->
                        read.get(Node.keysOf(client.getKey()).get(0)).last().getOrDefault(client.getKey(), 0L)
                                > client.getValue())
                .count();
        System.out.printf(
                Locale.ROOT,
                "blocks and calls acknowledged: %d; in doubt and committed: %d; sends between books: %d; timers: %d%n",
                acknowledged.values().stream().mapToLong(count -> count).sum(),
                inDoubt,
                read.values().stream().mapToLong(Books.Book::sent).sum(),
                read.values().stream().mapToLong(Books.Book::timed).sum());
        problems.forEach(problem -> System.out.println("PROBLEM " + problem));
        System.out.println(
                problems.isEmpty()
                        ? "Each took effect once and in order, and the money adds up."
                        : "The audit failed.");
        return problems.isEmpty() ? 0 : 1;
    }
}
