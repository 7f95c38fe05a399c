package io.transactors.kafka.internal.serving;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.transactors.durable.internal.handling.KafkaLimits;
import io.transactors.internal.support.Deadline;
import io.transactors.kafka.internal.state.Draft;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs a partition's steps on a thread that the stream thread can leave behind if a handler does not return. */
final class Worker {
    private static final Logger LOG = LoggerFactory.getLogger("io.transactors.durable");
    private static final long LOOK_NANOS = MILLISECONDS.toNanos(20);

    /** The partition's side. */
    interface Owner {
        void conclude(Attempt attempt, Attempt.Outcome outcome);

        /** The store is closing, so the request stays as it is. */
        void leaveStored(Attempt attempt);
    }

    private final Services services;
    private final Draft draft;
    private final Owner owner;
    private final Deque<Runnable> steps = new ArrayDeque<>();

    /** Set by a step, and made before the next one. */
    private @Nullable Attempt next;

    /** Its write also publishes the steps so far to a stream thread that gives it up. */
    private volatile @Nullable Running running;

    private record Running(Attempt attempt, Thread thread) {}

    Worker(Services services, Draft draft, Owner owner) {
        this.services = services;
        this.draft = draft;
        this.owner = owner;
    }

    void add(Runnable step) {
        steps.add(step);
    }

    /** The last thing that a step does. */
    void continueWith(Attempt attempt) {
        next = attempt;
    }

    boolean hasWork() {
        return next != null || !steps.isEmpty();
    }

    /** On the stream thread. Returns once all steps are done. */
    void finish() {
        while (hasWork()) {
            draft.seal();
            Future<?> shift = services.workers.submit(this::work);
            try {
                draft.handOverSealed();
            } finally {
                watch(shift); // also after a failure, since the store must outlive the worker
            }
        }
    }

    private void work() {
        while (hasWork() && !draft.isFull()) {
            Attempt attempt = next;
            if (attempt == null) {
                steps.remove().run();
                continue;
            }
            next = null;
            running = new Running(attempt, Thread.currentThread());
            Attempt.Outcome outcome = attempt.make();
            if (!attempt.end()) {
                return; // another worker has the partition now
            }
            Thread.interrupted(); // a handler may have left it set
            owner.conclude(attempt, outcome);
        }
    }

    /** Time counts only while this thread is there to see it pass, so that a pause of the JVM is no handler's failure. */
    @SuppressWarnings("ReferenceEquality") // each attempt has its own
    private void watch(Future<?> shift) {
        Running watched = null;
        long nanos = 0;
        while (true) {
            long began = Deadline.now();
            if (hasEnded(shift)) {
                running = null;
                return;
            }
            Running now = running;
            nanos = now == watched ? nanos + Math.min(Deadline.now() - began, 5 * LOOK_NANOS) : 0;
            watched = now;
            boolean overran = nanos > services.store.settings().handlerNanos;
            if (now != null && (overran || Deadline.hasPassed(services.closeDeadline)) && now.attempt.end()) {
                running = null;
                try {
                    giveUp(now, overran);
                } finally {
                    shift.cancel(true);
                }
                return;
            }
        }
    }

    private void giveUp(Running slow, boolean overran) {
        Attempt.Outcome committed = slow.attempt.committed();
        if (committed != null) {
            LOG.warn(
                    "A hook of a request to {} is interrupted and left behind, since its time is up. The request's outcome stands.",
                    slow.attempt.pending.key());
            owner.conclude(slow.attempt, committed);
        } else if (overran) {
            Throwable failure = KafkaLimits.overran(slow.attempt.pending.key(), services.store.settings());
            failure.setStackTrace(slow.thread.getStackTrace());
            next = slow.attempt.failingWith(failure);
        } else {
            owner.leaveStored(slow.attempt);
        }
    }

    private static boolean hasEnded(Future<?> shift) {
        try {
            shift.get(LOOK_NANOS, NANOSECONDS);
            return true;
        } catch (TimeoutException stillAtWork) {
            return false;
        } catch (InterruptedException interrupt) {
            return false; // the worker must not be left with the store, and this wait has its own bound
        } catch (ExecutionException failure) {
            if (failure.getCause() instanceof Error error) {
                throw error;
            }
            throw (RuntimeException) requireNonNull(failure.getCause());
        }
    }
}
