package io.transactors.stm;

import static io.transactors.testing.Actors.await;
import static io.transactors.testing.Actors.awaitTrue;
import static io.transactors.testing.Actors.spawn;

import io.transactors.internal.cell.Cell;
import io.transactors.testing.Actors.Task;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/** Threads that repeat a step flat out until they are closed. */
final class Writers implements AutoCloseable {
    private final List<Task<Void>> tasks = new ArrayList<>();
    private final AtomicLong steps = new AtomicLong();
    private volatile boolean closed;

    Writers(int threads, Runnable step) {
        CountDownLatch started = new CountDownLatch(threads);
        for (int i = 0; i < threads; i++) {
            tasks.add(spawn(() -> {
                while (!closed) {
                    step.run();
                    steps.incrementAndGet();
                    started.countDown();
                }
            }));
        }
        await(started);
    }

    /** Returns once a whole step has been made since this call, or every writer is asleep at a ref. */
    void awaitStepOrGivingWay() {
        long begun = steps.get() + tasks.size();
        awaitTrue(
                "the writers",
                () -> steps.get() > begun
                        || tasks.stream().allMatch(task -> LockSupport.getBlocker(task.thread()) instanceof Cell));
    }

    @Override
    public void close() {
        closed = true;
        tasks.forEach(Task::join);
    }
}
