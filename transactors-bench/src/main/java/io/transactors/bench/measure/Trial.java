package io.transactors.bench.measure;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** A prepared workload, which can run any number of times. */
@FunctionalInterface
public interface Trial extends AutoCloseable {
    /** Runs once and checks the answer. It times itself, so that setting up and checking do not count. */
    Outcome run() throws Exception;

    /** Runs until {@code millis} have passed, and at least once, and returns the mean of those runs. */
    default Outcome repeat(int millis) throws Exception {
        long end = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(millis);
        List<Outcome> runs = new ArrayList<>();
        do {
            runs.add(run());
        } while (System.nanoTime() - end < 0);
        return Outcome.mean(runs);
    }

    @Override
    default void close() {}
}
