package io.transactors.history;

import io.transactors.history.generate.Mode;
import io.transactors.history.generate.Talk;
import java.util.Collections;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** The long run of {@link Talk} programs. It takes the kinds in turn, so the mix does not depend on the machine. */
final class TalkSoak {
    /** While one program sleeps through a delay of the library's, others use the processor. */
    private static final int PROGRAMS_AT_ONCE = Integer.getInteger("history.programs", 4);

    private static final List<Mode> MODES = List.of(Mode.ORDINARY, Mode.ORDINARY, Mode.EAGER, Mode.MIXED);

    private final long wantedTransactions;
    private final List<Talk> kinds;
    private final SplittableRandom random;
    private final Map<Talk, Totals> totals = new EnumMap<>(Talk.class);
    private long programsBegun;
    private volatile boolean failed;

    TalkSoak(long transactions, List<Talk> kinds, long seed) {
        if (transactions < 0) {
            throw new IllegalArgumentException("The transactions must not be negative.");
        }
        this.wantedTransactions = transactions;
        this.kinds = kinds;
        this.random = new SplittableRandom(seed);
        kinds.forEach(kind -> totals.put(kind, new Totals()));
    }

    void run() throws InterruptedException {
        HeapWatch heap = new HeapWatch();
        ExecutorService pool = Executors.newFixedThreadPool(PROGRAMS_AT_ONCE);
        try {
            while (transactions() < wantedTransactions) {
                long pauseAt = System.nanoTime() + HeapWatch.INTERVAL.toNanos();
                Callable<Void> checking = () -> checkUntil(pauseAt);
                for (Future<Void> done : pool.invokeAll(Collections.nCopies(PROGRAMS_AT_ONCE, checking))) {
                    done.get();
                }
                heap.report(transactions());
            }
        } catch (ExecutionException failure) {
            throw new AssertionError("A program failed", failure.getCause());
        } finally {
            pool.shutdownNow();
            totals.forEach((kind, counts) -> System.out.println(kind + ": " + counts));
        }
        System.out.println("Passed.");
    }

    private Void checkUntil(long pauseAt) throws InterruptedException {
        try {
            while (!failed && transactions() < wantedTransactions && System.nanoTime() - pauseAt < 0) {
                checkNextProgram();
            }
            return null;
        } catch (AssertionError | RuntimeException failure) {
            failed = true;
            throw failure;
        }
    }

    private void checkNextProgram() throws InterruptedException {
        Talk kind;
        long seed;
        Mode mode;
        synchronized (this) {
            kind = kinds.get((int) (programsBegun++ % kinds.size()));
            seed = random.nextLong();
            mode = MODES.get(random.nextInt(MODES.size()));
        }
        totals.get(kind).check(seed, kind, mode);
    }

    Totals totalsOf(Talk kind) {
        return totals.get(kind);
    }

    /** Those that sent, received, met or called. */
    long transactions() {
        return totals.values().stream().mapToLong(Totals::communicating).sum();
    }
}
