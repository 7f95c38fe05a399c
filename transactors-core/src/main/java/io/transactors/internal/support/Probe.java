package io.transactors.internal.support;

import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;

/** Learns whether an executor has begun to refuse tasks, by giving it an empty one now and then. Used by the patrol. */
final class Probe {
    private static final int SHORTEST_INTERVAL = 10;
    private static final int LONGEST_INTERVAL = 640;

    private final Executor executor;
    private int interval = SHORTEST_INTERVAL;
    private int patrols;
    private volatile boolean isSubmitting;
    private volatile boolean isQueued;

    Probe(Executor executor) {
        this.executor = executor;
    }

    /**
     * Counts a patrol, and probes if that is due. Empty tasks take up room in a busy executor's queue, so they come ever
     * more seldom while the last one has not run.
     */
    void patrol(Runnable ifRefused) {
        if (isSubmitting || ++patrols < (isQueued ? interval : SHORTEST_INTERVAL)) {
            return;
        }
        interval = isQueued ? Math.min(2 * interval, LONGEST_INTERVAL) : SHORTEST_INTERVAL;
        patrols = 0;
        isSubmitting = true;
        isQueued = true;
        Threads.neutralWorkers().execute(() -> submit(ifRefused)); // an executor may block its submitter
    }

    private void submit(Runnable ifRefused) {
        try {
            executor.execute(() -> isQueued = false);
        } catch (RejectedExecutionException refusal) {
            isQueued = false;
            ifRefused.run();
        } finally {
            isSubmitting = false;
        }
    }
}
