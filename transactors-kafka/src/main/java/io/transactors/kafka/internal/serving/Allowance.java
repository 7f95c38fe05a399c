package io.transactors.kafka.internal.serving;

import java.util.HashSet;
import java.util.Set;
import java.util.function.LongSupplier;

/**
 * How long handlers may go on in one stream thread's transaction. Streams looks at the clock only between rounds of
 * records, so slow handlers that are each within their limit would together have it fenced, again and again. Once the
 * allowance is spent, requests wait in the state for a later transaction.
 */
final class Allowance {
    private final long nanos;
    private final LongSupplier clock;
    private final Set<Integer> served = new HashSet<>();

    /** Those that have had their turn while others waited. Streams takes partitions in a fixed order. */
    private final Set<Integer> resting = new HashSet<>();

    private boolean anyRefused;
    private long spent;
    private long began;

    Allowance(long transactionNanos, LongSupplier clock) {
        this.clock = clock;
        nanos = transactionNanos / 8;
    }

    void start() {
        began = clock.getAsLong();
    }

    void stop() {
        spent += clock.getAsLong() - began;
    }

    /** Whether the partition may run a handler now. */
    boolean claim(int partition) {
        if (resting.contains(partition)) {
            return false;
        }
        if (spent + clock.getAsLong() - began > nanos) {
            anyRefused |= !served.contains(partition);
            return false;
        }
        served.add(partition);
        return true;
    }

    void renew() {
        if (anyRefused && !served.isEmpty()) {
            resting.addAll(served);
        } else {
            resting.clear();
        }
        served.clear();
        anyRefused = false;
        spent = 0;
    }
}
