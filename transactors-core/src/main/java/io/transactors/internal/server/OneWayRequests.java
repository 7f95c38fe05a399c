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
 * a block of its own. A thread is borrowed only while a letter is at the head.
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
    static final class OneWayRequest implements Admission.Place, Effect {
        private final OneWayRequests<?> letters;
        private final Object message;
        private boolean hasRoom = true;

        /** The clock when it took its place. Guarded by the admission. */
        long posted;

        OneWayRequest(OneWayRequests<?> letters, Object message) {
            this.letters = letters;
            this.message = message;
        }

        @Override
        public void wake() {
            letters.wake();
        }

        /** Leaves the queue before the handler's hooks run, since they may call this server. */
        @Override
        public void publish() {
            letters.admission.dequeue(this);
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

    private void enqueue(OneWayRequest letter) {
        unfinished++;
        letter.posted = Clock.now();
        admission.enqueue(letter);
    }

    /** The thread that is handling letters, if one is. */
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
        for (OneWayRequest letter = next(); letter != null; letter = next()) {
            handle(letter);
        }
    }

    private @Nullable OneWayRequest next() {
        synchronized (admission) {
            OneWayRequest letter = admission.nextLetter();
            if (letter == null) {
                draining = false;
                thread = null;
            }
            return letter;
        }
    }

    @SuppressWarnings("unchecked") // post made it from a Q
    private void handle(OneWayRequest letter) {
        if (letter.hasRoom) {
            letter.hasRoom = false;
            server.freeRoom();
        }
        try {
            Blocks.runWithoutSleep(
                    settings,
                    () -> {
                        Txn txn = Txn.required("a one-way message");
                        Request request = new Request(server, txn, null);
                        request.caller.markHandlesOneWay();
                        txn.perform(letter);
                        request.serve(() -> server.handler.handle((Q) letter.message), letter);
                    },
                    retry -> setAside(letter, retry));
        } catch (Throwable failure) {
            admission.dequeue(letter);
            server.deadLetter(letter.message, "its handler threw", failure);
        }
        Thread.interrupted(); // a handler's interrupt must not fail the next letter
        synchronized (admission) {
            if (--unfinished == 0) {
                closers.forEach(LockSupport::unpark);
            }
        }
    }

    private void setAside(OneWayRequest letter, Retry retry) {
        admission.dequeue(letter);
        synchronized (admission) {
            setAside.put(letter, () -> {});
        }
        Runnable cancel = retry.whenOver(() -> resume(letter));
        synchronized (admission) {
            setAside.replace(letter, cancel);
        }
    }

    private void resume(OneWayRequest letter) {
        synchronized (admission) {
            if (setAside.remove(letter) != null) {
                enqueue(letter);
            }
        }
    }

    /** Once nothing is left to handle, what is still set aside becomes dead letters. */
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
        left.forEach((letter, cancel) -> {
            cancel.run();
            server.deadLetter(letter.message, "the server was closed while the handler waited in retry", null);
        });
    }

    @Override
    public String toString() {
        return "the last messages of " + server;
    }
}
