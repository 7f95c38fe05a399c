package io.transactors.internal.support;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.concurrent.Executor;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** The library's threads: virtual where the JDK has them, and otherwise daemons, so that none keeps the JVM alive. */
public final class Threads {
    private static final int FIRST_WITH_VIRTUAL_THREADS = 21;
    private static final boolean HAS_VIRTUAL = Runtime.version().feature() >= FIRST_WITH_VIRTUAL_THREADS;
    private static final MethodHandle IS_VIRTUAL = findIsVirtual();

    private Threads() {}

    /** Apart from the rest, so that a program with no threads of the library's never builds these. */
    private static final class Pools {
        static final long IDLE_SECONDS = 1;
        static final ThreadFactory FACTORY = HAS_VIRTUAL ? virtualFactory() : task -> daemon(task);
        static final Executor PLATFORM_WORKERS = new ThreadPoolExecutor(
                0, Integer.MAX_VALUE, IDLE_SECONDS, TimeUnit.SECONDS, new SynchronousQueue<>(), task -> {
                    Thread thread = daemon(task);
                    thread.setName("transactors-worker");
                    return thread;
                });
        static final Executor WORKERS =
                HAS_VIRTUAL ? task -> newThread("transactors-worker", task).start() : PLATFORM_WORKERS;
        static final ScheduledThreadPoolExecutor TIMER = timer();

        private static ScheduledThreadPoolExecutor timer() {
            ScheduledThreadPoolExecutor timer =
                    new ScheduledThreadPoolExecutor(1, task -> newThread("transactors-timer", task));
            timer.setRemoveOnCancelPolicy(true);
            timer.setKeepAliveTime(IDLE_SECONDS, TimeUnit.SECONDS);
            timer.allowCoreThreadTimeOut(true);
            return timer;
        }
    }

    /** A thread that has not been started. */
    public static Thread newThread(String name, Runnable task) {
        Thread thread = Pools.FACTORY.newThread(task);
        thread.setName(name);
        return thread;
    }

    /** Runs each task at once on some other thread. Tasks may block. */
    public static Executor workers() {
        return Pools.WORKERS;
    }

    /** As {@link #workers}, but they need no carrier, which a caller that is pinned to its own might be holding. */
    public static Executor platformWorkers() {
        return Pools.PLATFORM_WORKERS;
    }

    /** One thread for short tasks that never block. */
    public static ScheduledThreadPoolExecutor timer() {
        return Pools.TIMER;
    }

    public static boolean isVirtual(Thread thread) {
        try {
            return (boolean) IS_VIRTUAL.invokeExact(thread);
        } catch (RuntimeException | Error e) {
            throw e;
        } catch (Throwable e) {
            throw new LinkageError("Thread.isVirtual", e);
        }
    }

    private static Thread daemon(Runnable task) {
        Thread thread = new Thread(task);
        thread.setDaemon(true);
        return thread;
    }

    // The library is compiled for Java 17, so it reaches virtual threads by reflection.
    private static MethodHandle findIsVirtual() {
        try {
            return HAS_VIRTUAL
                    ? MethodHandles.publicLookup()
                            .findVirtual(Thread.class, "isVirtual", MethodType.methodType(boolean.class))
                    : MethodHandles.dropArguments(MethodHandles.constant(boolean.class, false), 0, Thread.class);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("Thread.isVirtual", e);
        }
    }

    private static ThreadFactory virtualFactory() {
        try {
            Object builder = Thread.class.getMethod("ofVirtual").invoke(null);
            return (ThreadFactory) Class.forName("java.lang.Thread$Builder")
                    .getMethod("factory")
                    .invoke(builder);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("Thread.ofVirtual", e);
        }
    }
}
