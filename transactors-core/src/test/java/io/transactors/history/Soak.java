package io.transactors.history;

import io.transactors.history.generate.Mode;
import io.transactors.history.generate.ProgramKind;
import io.transactors.history.generate.Shape;
import io.transactors.history.generate.Talk;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;

/** The long run of the history checker. {@code .ci/soak} starts it. */
public final class Soak {
    private static final String USAGE = """
            usage: .ci/soak TRANSACTIONS MINUTES [SEED]   check programs until both numbers are reached
                   .ci/soak talk TRANSACTIONS [KIND...]   check programs in which every block communicates
                   .ci/soak replay SEED KIND MODE         run one program for a minute, or until it fails""";
    private static final List<Mode> MODES = List.of(Mode.values());

    /** However far behind the count is, the short programs get this share of the time, and so do long ones with calls. */
    private static final double LEAST_SHARE = 0.1;

    private final long wantedTransactions;
    private final double wantedNanos;
    private final SplittableRandom random;
    private final Map<Shape, Totals> totals = new EnumMap<>(Shape.class);
    private final long began = System.nanoTime();
    private long nanosInShort;
    private long nanosInLongCalls;

    Soak(long transactions, double minutes, long seed) {
        if (transactions < 0 || !(minutes >= 0)) {
            throw new IllegalArgumentException("The transactions and minutes must not be negative.");
        }
        wantedTransactions = transactions;
        wantedNanos = minutes * TimeUnit.MINUTES.toNanos(1);
        random = new SplittableRandom(seed);
        System.out.println("Java " + Runtime.version() + ", seed " + seed);
    }

    public static void main(String[] args) throws InterruptedException {
        try {
            if (args.length == 4 && args[0].equals("replay")) {
                replay(Long.parseLong(args[1]), kindNamed(args[2]), Mode.valueOf(args[3]));
            } else if (args.length >= 2 && args[0].equals("talk")) {
                List<Talk> kinds =
                        Arrays.stream(args).skip(2).map(Talk::valueOf).toList();
                System.out.println("Java " + Runtime.version());
                new TalkSoak(
                                Long.parseLong(args[1]),
                                kinds.isEmpty() ? List.of(Talk.values()) : kinds,
                                System.nanoTime())
                        .run();
            } else if (args.length == 2 || args.length == 3) {
                long seed = args.length == 3 ? Long.parseLong(args[2]) : System.nanoTime();
                new Soak(Long.parseLong(args[0]), Double.parseDouble(args[1]), seed).run();
            } else {
                throw new IllegalArgumentException("Cannot use the arguments " + Arrays.toString(args));
            }
        } catch (IllegalArgumentException badArgument) {
            System.err.println(badArgument.getMessage() + "\n" + USAGE);
            System.exit(2);
        }
    }

    private static ProgramKind kindNamed(String name) {
        return Arrays.stream(Shape.values()).anyMatch(shape -> shape.name().equals(name))
                ? Shape.valueOf(name)
                : Talk.valueOf(name);
    }

    /** A seed fixes the program but not the schedule, so one run seldom repeats a failure. */
    private static void replay(long seed, ProgramKind kind, Mode mode) throws InterruptedException {
        Totals replayed = new Totals();
        long began = System.nanoTime();
        while (System.nanoTime() - began < TimeUnit.MINUTES.toNanos(1)) {
            replayed.check(seed, kind, mode);
        }
        System.out.println("No violation in " + replayed);
    }

    void run() throws InterruptedException {
        HeapWatch heap = new HeapWatch();
        long nextReport = HeapWatch.INTERVAL.toNanos();
        try {
            while (transactions() < wantedTransactions || elapsed() < wantedNanos) {
                checkOneProgram();
                if (elapsed() >= nextReport) {
                    nextReport += HeapWatch.INTERVAL.toNanos();
                    heap.report(transactions());
                }
            }
            heap.report(transactions());
        } finally {
            totals.forEach((shape, counts) -> System.out.println(shape + ": " + counts));
        }
        System.out.printf(
                Locale.ROOT, "Passed. Short programs had %.0f%% of the time.%n", 100.0 * nanosInShort / elapsed());
    }

    private void checkOneProgram() throws InterruptedException {
        long before = elapsed();
        Shape shape = nextShape(before);
        Mode mode = MODES.get(random.nextInt(MODES.size()));
        totals.computeIfAbsent(shape, key -> new Totals()).check(random.nextLong(), shape, mode);
        nanosInShort += shape.isLong() ? 0 : elapsed() - before;
        nanosInLongCalls += shape == Shape.LONG_CALLS ? elapsed() - before : 0;
    }

    /** Short programs find more, so they get all the time that is not needed to reach the count. */
    private Shape nextShape(long elapsed) {
        if (nanosInLongCalls < LEAST_SHARE * elapsed) {
            return Shape.LONG_CALLS;
        }
        boolean behind = transactions() < wantedTransactions * Math.min(1, elapsed / wantedNanos);
        return behind && nanosInShort > LEAST_SHARE * elapsed
                ? Shape.LONG_MEMORY
                : Shape.SHORT_MIX.get(random.nextInt(Shape.SHORT_MIX.size()));
    }

    private long elapsed() {
        return System.nanoTime() - began;
    }

    long transactions() {
        return totals.values().stream().mapToLong(counts -> counts.transactions).sum();
    }
}
