package io.transactors.internal.support;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.BooleanSupplier;

/**
 * A task that a user's executor has accepted and not yet begun. {@code shutdownNow()} drops such a task and tells nobody,
 * so a patrol looks for those. Whoever claims the task first, the executor or the patrol, decides what becomes of it.
 */
public final class Handover implements Runnable {
    private static final long PATROL_MILLIS = 100;
    private static final int PATROLS_BETWEEN_PROBES = 10;
    private static final Set<Handover> WAITING = ConcurrentHashMap.newKeySet();
    private static final AtomicBoolean IS_PATROL_DUE = new AtomicBoolean();

    private final Executor executor;
    private final Runnable task;
    private final Runnable ifDropped;
    private final BooleanSupplier mayRunElsewhere;
    private final AtomicBoolean isProbing = new AtomicBoolean();

    // Used by the patrol alone.
    private int patrols;
    private boolean seemedDropped;

    private Handover(Executor executor, Runnable task, Runnable ifDropped, BooleanSupplier mayRunElsewhere) {
        this.executor = executor;
        this.task = task;
        this.ifDropped = ifDropped;
        this.mayRunElsewhere = mayRunElsewhere;
    }

    /**
     * Gives {@code task} to {@code executor}. If that drops it, a worker runs {@code ifDropped} instead. Of an executor that
     * is no {@link ExecutorService} one can only learn that it has begun to refuse tasks; a worker then runs the task itself,
     * if it {@code mayRunElsewhere}.
     */
    public static void submit(Executor executor, Runnable task, Runnable ifDropped, BooleanSupplier mayRunElsewhere) {
        Handover handover = new Handover(executor, task, ifDropped, mayRunElsewhere);
        WAITING.add(handover);
        try {
            executor.execute(handover);
        } catch (RuntimeException | Error refusal) {
            if (handover.claim()) {
                throw refusal;
            }
        }
        schedulePatrol();
    }

    @Override
    public void run() {
        if (claim()) {
            task.run();
        }
    }

    private boolean claim() {
        return WAITING.remove(this);
    }

    private static void schedulePatrol() {
        if (!WAITING.isEmpty() && !IS_PATROL_DUE.get() && IS_PATROL_DUE.compareAndSet(false, true)) {
            Future<?> unused = Threads.timer()
                    .schedule(
                            () -> Threads.neutralWorkers().execute(Handover::patrol),
                            PATROL_MILLIS,
                            TimeUnit.MILLISECONDS);
        }
    }

    private static void patrol() {
        try {
            WAITING.forEach(Handover::inspect);
        } finally {
            IS_PATROL_DUE.set(false); // before the look at the set: a task that it misses schedules the patrol itself
            schedulePatrol();
        }
    }

    private void inspect() {
        if (executor instanceof ExecutorService service) {
            // Twice in a row, since a pool's thread may have taken the task and be about to begin.
            boolean seemsDropped = hasNothingLeftToStart(service);
            if (seemsDropped && seemedDropped && claim()) {
                Threads.workers().execute(ifDropped);
            }
            seemedDropped = seemsDropped;
        } else if (++patrols % PATROLS_BETWEEN_PROBES == 0
                && mayRunElsewhere.getAsBoolean()
                && isProbing.compareAndSet(false, true)) {
            Threads.workers().execute(this::probe); // an executor may block its submitter
        }
    }

    private static boolean hasNothingLeftToStart(ExecutorService service) {
        try {
            return service instanceof ThreadPoolExecutor pool
                    ? pool.isShutdown() && pool.getQueue().isEmpty()
                    : service.isTerminated();
        } catch (RuntimeException managed) {
            return false; // a container's executor does not tell
        }
    }

    private void probe() {
        try {
            executor.execute(() -> {});
        } catch (RejectedExecutionException refusal) {
            run();
        } finally {
            isProbing.set(false);
        }
    }
}
