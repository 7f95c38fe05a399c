package io.transactors.bench.measure;

import java.util.concurrent.BrokenBarrierException;
import java.util.concurrent.CompletionService;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntConsumer;

/** A fixed number of threads that run one task each, again and again. */
public final class Team implements AutoCloseable {
    public static final int MOST_THREADS = 1024;

    private final int size;
    private final ExecutorService pool;

    public Team(int size) {
        this.size = size;
        pool = Executors.newFixedThreadPool(size, Worker::new);
    }

    /** The nanoseconds that {@code size} new threads take for {@code task}. They start together, once all exist. */
    public static long time(int size, IntConsumer task) {
        AtomicLong start = new AtomicLong();
        CyclicBarrier ready = new CyclicBarrier(size, () -> start.set(System.nanoTime()));
        try (Team team = new Team(size)) {
            team.run(thread -> {
                try {
                    ready.await();
                } catch (InterruptedException | BrokenBarrierException e) {
                    throw new IllegalStateException("Interrupted before the start", e);
                }
                task.accept(thread);
            });
            return System.nanoTime() - start.get();
        }
    }

    public int size() {
        return size;
    }

    /** Where the share of {@code thread} begins, if {@code items} are divided evenly among {@code threads}. */
    public static int shareStart(int items, int thread, int threads) {
        return (int) ((long) items * thread / threads);
    }

    /** Runs {@code task} with each thread's number and waits for all. The first failure ends the wait. */
    @SuppressWarnings("FutureReturnValueIgnored") // each is taken from the completion service
    public void run(IntConsumer task) {
        CompletionService<Boolean> ended = new ExecutorCompletionService<>(pool);
        for (int thread = 0; thread < size; thread++) {
            int number = thread;
            ended.submit(() -> task.accept(number), true);
        }
        try {
            for (int thread = 0; thread < size; thread++) {
                ended.take().get();
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException("Interrupted while the workers ran", e);
        } catch (ExecutionException e) {
            if (e.getCause() instanceof Error error) {
                throw error;
            }
            throw e.getCause() instanceof RuntimeException failure ? failure : new IllegalStateException(e);
        }
    }

    @Override
    public void close() {
        pool.shutdownNow();
    }
}
