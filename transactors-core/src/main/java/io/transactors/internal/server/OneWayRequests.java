package io.transactors.internal.server;

import io.transactors.internal.block.Blocks;
import io.transactors.internal.cell.Clock;
import io.transactors.internal.rerun.Settings;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Log;
import io.transactors.internal.support.Threads;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.Retry;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Wait;
import io.transactors.stm.TransactionInterruptedException;
import java.util.ArrayList;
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

    // Guarded by the admission.
    private final Map<OneWayRequest, Runnable> setAside = new LinkedHashMap<>();
    private final List<Thread> closers = new ArrayList<>(0);
    private boolean draining;
    private int unfinished;

    private volatile @Nullable Thread thread;

    /** One message. It keeps its place until it has committed, so that no later one overtakes a rerun. */
    static final class OneWayRequest extends Place implements Effect {
        private final OneWayRequests<?> requests;
        private final Object message;
        private boolean hasRoom = true;

        /** The clock when it took its place. Guarded by the admission. */
        long posted;

        OneWayRequest(OneWayRequests<?> requests, Object message) {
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
        String name = server.profile.name();
        this.settings = name == null ? Settings.DEFAULT : Settings.DEFAULT.withName(name);
    }

    /** Returns false if the server is closed. */
    boolean post(Q message) {
        synchronized (admission) {
            if (server.isClosed()) {
                return false;
            }
            enqueue(new OneWayRequest(this, Objects.requireNonNull(message)));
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
            server.executor().execute(this::drain);
        } else {
            // A user's executor is user code, which must not run under the monitor or inside the sender's commit.
            Threads.workers().execute(this::handOver);
        }
        draining = true; // last, so that if no thread could be started the next wake tries again
    }

    private void handOver() {
        try {
            server.executor().execute(this::drain);
        } catch (RuntimeException refusal) {
            Log.get().warn("The executor of {} refused a task; the library's own thread runs it.", server, refusal);
            drain();
        }
    }

    private void drain() {
        thread = Thread.currentThread();
        for (OneWayRequest request = next(); request != null; request = next()) {
            handle(request);
        }
    }

    private @Nullable OneWayRequest next() {
        synchronized (admission) {
            OneWayRequest request = admission.nextOneWay();
            if (request == null) {
                draining = false;
                thread = null;
            }
            return request;
        }
    }

    @SuppressWarnings("unchecked") // post made it from a Q
    private void handle(OneWayRequest request) {
        if (request.hasRoom) {
            request.hasRoom = false;
            server.freeRoom();
        }
        try {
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
        } catch (Throwable failure) {
            admission.dequeue(request);
            server.deadLetter(request.message, "its handler threw", failure);
        }
        Thread.interrupted(); // a handler's interrupt must not fail the next request
        synchronized (admission) {
            if (--unfinished == 0) {
                closers.forEach(LockSupport::unpark);
            }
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
            if (setAside.remove(request) != null) {
                enqueue(request);
            }
        }
    }

    /** Once nothing is left to handle, what is still set aside becomes dead requests. */
    void close(boolean wait) {
        if (!wait || thread == Thread.currentThread()) {
            Threads.workers().execute(() -> close(true));
            return;
        }
        Map<OneWayRequest, Runnable> left;
        try (Wait pause = new Wait(null, this)) {
            while (true) {
                synchronized (admission) {
                    if (unfinished == 0) {
                        left = new LinkedHashMap<>(setAside);
                        setAside.clear();
                        break;
                    }
                    closers.add(Thread.currentThread());
                }
                pause.park(Deadline.NEVER);
            }
        } catch (TransactionInterruptedException interrupted) {
            close(false);
            throw interrupted;
        } finally {
            synchronized (admission) {
                closers.removeIf(closer -> closer == Thread.currentThread());
            }
        }
        left.forEach((request, cancel) -> {
            cancel.run();
            server.deadLetter(request.message, "the server was closed while the handler waited in retry", null);
        });
    }

    @Override
    public String toString() {
        return "the last messages of " + server;
    }
}
