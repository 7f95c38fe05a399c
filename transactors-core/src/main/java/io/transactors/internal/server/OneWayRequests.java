package io.transactors.internal.server;

import io.transactors.internal.block.Blocks;
import io.transactors.internal.cell.Clock;
import io.transactors.internal.destination.SenderContext;
import io.transactors.internal.destination.Wrapper;
import io.transactors.internal.rerun.Settings;
import io.transactors.internal.support.CallerContext;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Ending;
import io.transactors.internal.support.Failures;
import io.transactors.internal.support.Log;
import io.transactors.internal.support.Threads;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.Retry;
import io.transactors.internal.txn.Txn;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A server's one-way messages. Each stable one has a place in the server's queue, among the calls, and is handled there in
 * a block of its own. A thread is borrowed only while a request is at the head.
 */
final class OneWayRequests<Q> {
    private final ServerCore<Q, ?> server;
    private final Admission admission;
    private final Settings settings;
    private final Ending ending;

    // Guarded by the admission.
    private final Map<OneWayRequest, Runnable> setAside = new LinkedHashMap<>();
    private @Nullable OneWayRequest current;
    private boolean draining;
    private int unfinished;
    private boolean isStopped;
    private boolean isFinished;

    private volatile @Nullable Thread thread;

    /** One message. It keeps its place until it has committed, so that no later one overtakes a rerun. */
    static final class OneWayRequest extends Place implements Effect {
        private final OneWayRequests<?> requests;
        private final Object message;
        private final SenderContext context;
        private final boolean isLateAnswer;
        private boolean hasRoom = true;

        /** The clock when it took its place. Guarded by the admission. */
        long posted;

        OneWayRequest(OneWayRequests<?> requests, Object message, SenderContext context, boolean isLateAnswer) {
            this.context = context;
            this.isLateAnswer = isLateAnswer;
            this.requests = requests;
            this.message = message;
        }

        @Override
        void wake() {
            requests.wake();
        }

        /** Leaves the queue before the handler's hooks run, since they may call this server. */
        @Override
        public void publish() {
            requests.admission.dequeue(this);
        }
    }

    OneWayRequests(ServerCore<Q, ?> server) {
        this.server = server;
        this.admission = server.admission;
        this.ending = new Ending(server, this::thread);
        String name = server.profile.name();
        this.settings = name == null ? Settings.DEFAULT : Settings.DEFAULT.withName(name);
    }

    /** Returns false if the server is closed. A late answer gets in until the end, unless it would prolong a chain of them. */
    boolean post(Q message, SenderContext context, boolean isLateAnswer) {
        synchronized (admission) {
            if (isLateAnswer
                    ? isStopped || isFinished || (current != null && current.isLateAnswer)
                    : server.isClosed()) {
                return false;
            }
            enqueue(new OneWayRequest(this, Objects.requireNonNull(message), context, isLateAnswer));
            return true;
        }
    }

    private void enqueue(OneWayRequest request) {
        unfinished++;
        request.posted = Clock.now();
        admission.enqueue(request);
    }

    /** The thread that is handling requests, if one is. */
    @Nullable
    Thread thread() {
        return thread;
    }

    private void wake() {
        if (draining) {
            LockSupport.unpark(thread);
            return;
        }
        if (server.profile.executor() == null) {
            server.execute(this::drain);
        } else {
            // A user's executor is user code, which must not run under the monitor or inside the sender's commit.
            Threads.neutralWorkers().execute(this::handOver);
        }
        draining = true; // last, so that if no thread could be started the next wake tries again
    }

    private void handOver() {
        try {
            server.execute(this::drain);
        } catch (RuntimeException refusal) {
            Log.get().warn("The executor of {} refused a task; the library's own thread runs it.", server, refusal);
            drain();
        }
    }

    private void drain() {
        CallerContext before = CallerContext.capture();
        thread = Thread.currentThread();
        boolean mayStay = true;
        try {
            for (OneWayRequest request = next(true); request != null; request = next(mayStay)) {
                // An interrupt must not fail the next request. On a user's thread it may be the executor's shutdown.
                mayStay = !handle(request) || server.profile.executor() == null;
            }
        } finally {
            before.install();
        }
        if (!mayStay) {
            Thread.currentThread().interrupt();
        }
    }

    private @Nullable OneWayRequest next(boolean mayStay) {
        synchronized (admission) {
            OneWayRequest request = admission.nextOneWay();
            if (request != null && mayStay) {
                current = request;
                return request;
            }
            draining = false;
            thread = null;
            if (request != null) {
                wake();
            }
            return null;
        }
    }

    /** Returns whether the thread was interrupted, other than by a stop. */
    private boolean handle(OneWayRequest request) {
        freeRoomOf(request);
        boolean interrupted = false;
        try {
            request.context.caller().install();
            Wrapper wrapper = request.context.wrapper();
            if (wrapper == null) {
                runBlock(request);
            } else {
                wrapper.call(() -> runBlock(request));
            }
        } catch (Throwable failure) {
            interrupted = Thread.interrupted() || Failures.isInterruption(failure);
            admission.dequeue(request);
            server.deadLetter(request.message, "its handler threw", failure);
        }
        boolean isLast;
        boolean wasStopped;
        synchronized (admission) {
            current = null; // from here on no stop interrupts this thread
            interrupted = (Thread.interrupted() || interrupted) && !isStopped;
            isLast = --unfinished == 0 && server.isClosed();
            wasStopped = isStopped;
        }
        if (wasStopped) {
            stop(); // this request may have been set aside and queued again
        } else if (isLast) {
            finishIfDrained();
        }
        return interrupted;
    }

    @SuppressWarnings("unchecked") // post made it from a Q
    private boolean runBlock(OneWayRequest request) throws Exception {
        Blocks.runWithoutSleep(
                settings,
                () -> {
                    Txn txn = Txn.required("a one-way message");
                    Request call = new Request(server, txn, null);
                    call.caller.markHandlesOneWay();
                    txn.perform(request);
                    call.serve(() -> server.handler.handle((Q) request.message), request);
                },
                retry -> setAside(request, retry));
        return true;
    }

    private void freeRoomOf(OneWayRequest request) {
        if (request.hasRoom) {
            request.hasRoom = false;
            server.freeRoom();
        }
    }

    private void setAside(OneWayRequest request, Retry retry) {
        admission.dequeue(request);
        synchronized (admission) {
            setAside.put(request, () -> {});
        }
        Runnable cancel = retry.whenOver(() -> resume(request));
        synchronized (admission) {
            setAside.replace(request, cancel);
        }
    }

    private void resume(OneWayRequest request) {
        synchronized (admission) {
            if (!isStopped && setAside.remove(request) != null) {
                enqueue(request);
            }
        }
    }

    int length() {
        synchronized (admission) {
            return unfinished - (current == null ? 0 : 1) + setAside.size();
        }
    }

    void close(long drainNanos) {
        if (drainNanos == 0) {
            stop();
        } else if (drainNanos != Deadline.NEVER) {
            ending.stopAfter(drainNanos, this::stop);
        }
        finishIfDrained();
    }

    void awaitClose(long drainNanos) {
        finishIfDrained(); // a send that lost the race with the close may have made this object since
        ending.awaitClose(drainNanos);
    }

    private void stop() {
        List<OneWayRequest> left;
        synchronized (admission) {
            isStopped = true;
            left = admission.removeOneWay(current);
            Thread handling = thread;
            if (current != null && handling != null) {
                handling.interrupt();
            }
        }
        ending.contribute(() -> left.forEach(request -> {
            freeRoomOf(request);
            server.deadLetter(request.message, "the server's time to close ran out", null);
        }));
        synchronized (admission) {
            unfinished -= left.size();
        }
        finishIfDrained();
    }

    /** Once nothing is left to handle, what is still set aside becomes dead letters. */
    private void finishIfDrained() {
        Map<OneWayRequest, Runnable> left;
        synchronized (admission) {
            if (unfinished > 0 || isFinished) {
                return;
            }
            isFinished = true;
            left = new LinkedHashMap<>(setAside);
            setAside.clear();
        }
        ending.announceAfter(() -> left.forEach((request, cancel) -> {
            cancel.run();
            server.deadLetter(request.message, "the server was closed while the handler waited in retry", null);
        }));
    }
}
