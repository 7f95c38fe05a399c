package io.transactors.history;

import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.Locale;

/** Prints the progress of a long run, and fails it if the heap grows. */
final class HeapWatch {
    static final Duration INTERVAL = Duration.ofSeconds(15);

    private static final long SLACK = 2 << 20;

    private final long began = System.nanoTime();
    private long firstHeap;

    /** No program may be running. */
    void report(long transactions) throws InterruptedException {
        long heap = liveHeap();
        firstHeap = firstHeap == 0 ? heap : firstHeap;
        double seconds = (System.nanoTime() - began) / 1e9;
        // The first violation ends the run, so there has been none if it gets here.
        System.out.printf(
                Locale.ROOT,
                "%5.0f s  %,13d transactions  %,8.0f a second  no violation  heap after GC %,d KiB%n",
                seconds,
                transactions,
                transactions / seconds,
                heap >> 10);
        requireFlat(firstHeap, heap);
    }

    /** The threads of the last program may still be on their way out, and hold all of it. A leak outlasts them. */
    private static long liveHeap() throws InterruptedException {
        long least = Long.MAX_VALUE;
        for (int i = 0; i < 3; i++) {
            Thread.sleep(25);
            System.gc();
            least = Math.min(
                    least,
                    ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed());
        }
        return least;
    }

    static void requireFlat(long firstHeap, long heap) {
        if (heap > firstHeap + SLACK) {
            throw new AssertionError("The heap grew from " + (firstHeap >> 10) + " to " + (heap >> 10) + " KiB");
        }
    }
}
