package io.transactors.internal.support;

import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Lets one worker spin for the next task before it goes back to its pool. To wake a worker takes many times as long as a
 * short handler does. It spins only as long as {@link Spin} finds that worthwhile, so tasks that come seldom cost no core.
 */
final class WarmWorker implements Executor {
    @SuppressWarnings("UnnecessaryLambda") // only its identity is used
    private static final Runnable WANTED = () -> {};

    /** Null, or {@link #WANTED} while a worker spins, or the task that it has been given. Only that worker empties it. */
    private final AtomicReference<@Nullable Runnable> slot = new AtomicReference<>();

    /** Used by the worker that has the slot. */
    private final Spin.RecentWaits recentWaits = new Spin.RecentWaits();

    /** The spin of a worker that gave up. It ends with the next task, which shows whether a longer one would have paid. */
    private volatile @Nullable Spin givenUp;

    private final Executor pool;

    WarmWorker(Executor pool) {
        this.pool = pool;
    }

    @Override
    public void execute(Runnable task) {
        if (slot.get() == WANTED && slot.compareAndSet(WANTED, task)) {
            return;
        }
        Spin missed = givenUp;
        if (missed != null) {
            givenUp = null;
            missed.end(); // races only blur the statistics
        }
        pool.execute(() -> work(task));
    }

    private void work(Runnable first) {
        for (Runnable task = first; task != null; task = awaitNext()) {
            Thread.interrupted(); // as the pool does between its tasks
            task.run();
        }
    }

    private @Nullable Runnable awaitNext() {
        Spin spin = new Spin(recentWaits);
        // A virtual thread that yields may not get a carrier back in time for the task that it has asked for.
        if (Threads.isVirtual(Thread.currentThread()) || !slot.compareAndSet(null, WANTED)) {
            return null;
        }
        boolean mayGoOn = true;
        while (mayGoOn && slot.get() == WANTED) {
            mayGoOn = spin.pause();
        }
        Runnable task = slot.getAndSet(null);
        if (task == WANTED) {
            givenUp = spin;
            return null;
        }
        spin.end();
        return task;
    }
}
