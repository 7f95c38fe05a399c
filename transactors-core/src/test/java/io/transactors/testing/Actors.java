package io.transactors.testing;

import static org.assertj.core.api.Assertions.fail;

import io.transactors.insight.Insight;
import io.transactors.internal.support.Threads;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;

/** Threads for tests. A failure on one reaches the test, and a hang prints every stack. */
public final class Actors {
    /** How long a wait may last before it counts as a hang; {@code -Dpatience} gives other seconds. */
    public static final Duration LIMIT = Duration.ofSeconds(Long.getLong("patience", 60));

    private Actors() {}

    /** Test code that may throw. */
    public interface Step {
        void run() throws Exception;
    }

    /** Test code that is given its number. */
    public interface NumberedStep {
        void run(int index) throws Exception;
    }

    /** A running thread and its result. */
    public record Task<T>(Thread thread, FutureTask<T> future) {
        /** The result; fails the test if the thread threw. */
        public T join() {
            try {
                return future.get(LIMIT.toNanos(), TimeUnit.NANOSECONDS);
            } catch (ExecutionException e) {
                throw new AssertionError(thread.getName() + " failed", e.getCause());
            } catch (InterruptedException | TimeoutException e) {
                throw hang(thread.getName() + " to end");
            }
        }

        /** What the thread threw; fails the test if it returned. */
        public Throwable failure() {
            try {
                return fail("Expected an exception, but got " + future.get(LIMIT.toNanos(), TimeUnit.NANOSECONDS));
            } catch (ExecutionException e) {
                return e.getCause();
            } catch (InterruptedException | TimeoutException e) {
                throw hang(thread.getName() + " to fail");
            }
        }

        public boolean isDone() {
            return future.isDone();
        }

        /** Waits until the thread sleeps in a wait of the library's. */
        public Task<T> awaitBlocked() {
            awaitTrue(thread.getName() + " to block", () -> {
                Object blocker = LockSupport.getBlocker(thread);
                if (future.isDone()) {
                    throw new AssertionError("It ended, with " + join() + ", where it should have blocked");
                }
                return blocker != null && blocker.getClass().getName().startsWith("io.transactors.");
            });
            return this;
        }
    }

    public static <T> Task<T> compute(Callable<T> body) {
        FutureTask<T> future = new FutureTask<>(body);
        Thread thread = Threads.newThread("test-thread", future);
        thread.setName("test-thread-" + System.identityHashCode(thread));
        Audit.notice(body);
        Audit.notice(thread);
        thread.start();
        return new Task<>(thread, future);
    }

    /** As {@link #compute}, on a platform thread on every JDK, for code that computes without ever waiting. */
    public static Task<Void> spawn(Step body) {
        FutureTask<Void> future = new FutureTask<>(() -> {
            body.run();
            return null;
        });
        Thread thread = new Thread(future);
        thread.setDaemon(true);
        Audit.notice(body);
        Audit.notice(thread);
        thread.start();
        return new Task<>(thread, future);
    }

    /** Runs {@code body} on another thread, and so outside the caller's block, and waits for it. */
    public static void elsewhere(Step body) {
        spawn(body).join();
    }

    public static void inParallel(int threads, NumberedStep body) {
        List<Task<Void>> tasks = new ArrayList<>();
        for (int i = 0; i < threads; i++) {
            int index = i;
            tasks.add(spawn(() -> body.run(index)));
        }
        tasks.forEach(Task::join);
    }

    public static void await(CountDownLatch latch) {
        try {
            if (!latch.await(LIMIT.toNanos(), TimeUnit.NANOSECONDS)) {
                throw hang("a latch");
            }
        } catch (InterruptedException e) {
            throw new AssertionError("Interrupted at a latch", e);
        }
    }

    public static void awaitTrue(String what, BooleanSupplier condition) {
        long deadline = System.nanoTime() + LIMIT.toNanos();
        while (!condition.getAsBoolean()) {
            if (System.nanoTime() - deadline > 0) {
                throw hang(what);
            }
            LockSupport.parkNanos(100_000);
        }
    }

    /** A fresh seed, or the one given with {@code -Dseed}. It is printed, so that a failure can be repeated. */
    public static long seed(String test) {
        long seed = Long.getLong("seed", System.nanoTime());
        System.out.println(test + ": -Dseed=" + seed);
        return seed;
    }

    private static AssertionError hang(String what) {
        StringBuilder dump = new StringBuilder("Gave up waiting for " + what + "\n" + Insight.waitGraph());
        Thread.getAllStackTraces().forEach((thread, frames) -> {
            dump.append("\n").append(thread).append(' ').append(thread.getState());
            Arrays.stream(frames)
                    .limit(25)
                    .forEach(frame -> dump.append("\n    ").append(frame));
        });
        return new AssertionError(dump.toString());
    }
}
