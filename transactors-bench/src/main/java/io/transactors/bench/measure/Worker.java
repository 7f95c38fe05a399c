package io.transactors.bench.measure;

import org.jspecify.annotations.Nullable;

/** A thread of a {@link Team}. */
public final class Worker extends Thread {
    /** What the measured engine keeps for this thread. A field is quicker to reach than a {@code ThreadLocal}. */
    public @Nullable Object local;

    Worker(Runnable task) {
        super(task, "worker");
        setDaemon(true);
    }
}
