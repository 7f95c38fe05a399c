package io.transactors.internal.waiting;

import io.transactors.internal.graph.Dependencies;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.Sleeper;
import io.transactors.internal.graph.State;
import io.transactors.internal.rerun.BlockHistory;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Wait;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Wait} that takes part in the wait-for graph. It is <em>filed</em> when it first sleeps, and takes one look around,
 * of bounded length. From then on the {@link Detector} looks for it, so the waiter does not wake until it has cause to.
 */
public final class Blocked implements Sleeper, AutoCloseable {
    /** The kinds of wait. */
    public enum Kind {
        /** For a server. */
        CALL,
        /** For a message, or for the other parties of a meeting. */
        RECEIVE,
        /** For room in a full mailbox. */
        ROOM,
        /** For the group to be complete. */
        COMMIT,
        /** For the senders of tentative messages, with an exception in hand. */
        EXCEPTION,
        /** For the run's own handlers on other threads. */
        HANDLERS,
        /** Between two runs. It ends by itself, so others count it as running. */
        PAUSE
    }

    /** The wait of a run for its handlers. */
    public interface Handlers extends WaitTarget {
        /** How many have begun and not ended. */
        int atWork();

        /** False while all of those only queue in an executor. */
        boolean hasAnyThread();
    }

    /** Filed waits that may hold somebody up, or never end. */
    private static final Map<Thread, Blocked> WATCHED = new ConcurrentHashMap<>();

    /** The other filed waits. There may be 100,000 idle actors, which the detector must not have to visit. */
    private static final Map<Thread, Blocked> QUIET = new ConcurrentHashMap<>();

    final Kind kind;
    final WaitTarget target;
    final Thread thread = Thread.currentThread();
    final @Nullable Descriptor descriptor;

    // Set before the wait is filed.
    @Nullable
    BlockHistory history;

    /** When it was filed, or when the first of a series of timed receives was that all found nothing. */
    long since;

    long filedAt;

    /** Whether it waits for work, having sent nothing. */
    boolean idle;

    volatile long wakeBy = Deadline.NEVER;
    volatile boolean closed;

    /** Set on a held exception when it may leave its block. */
    volatile boolean released;

    private final @Nullable Txn txn;
    private final Wait wait;
    private @Nullable Map<Thread, Blocked> filedIn;

    public Blocked(@Nullable Txn txn, Kind kind, WaitTarget target) {
        this.txn = txn;
        this.kind = kind;
        this.target = target;
        this.descriptor = txn != null && txn.participant() instanceof Descriptor existing ? existing : null;
        this.wait = new Wait(txn, target);
        if (target instanceof Handlers handlers) {
            wait.markForOwnHandlers(handlers::hasAnyThread);
        }
    }

    static @Nullable Blocked on(Thread thread) {
        Blocked watched = WATCHED.get(thread);
        return watched != null ? watched : QUIET.get(thread);
    }

    static Collection<Blocked> watched() {
        return WATCHED.values();
    }

    static Collection<Blocked> quiet() {
        return QUIET.values();
    }

    @SuppressWarnings("unchecked") // nothing else is filed there
    static List<Blocked> waitsOf(Descriptor descriptor) {
        return (List<Blocked>) (List<?>) descriptor.waits;
    }

    /** Makes those of a run's other threads look again that wait for {@code subject}. */
    public static void wakeWaitsFor(Object subject, Descriptor run) {
        for (Blocked wait : waitsOf(run)) {
            if (wait.target.subject() == subject && wait.thread != Thread.currentThread()) {
                wait.wake();
            }
        }
    }

    @Override
    public void wake() {
        LockSupport.unpark(thread);
    }

    @Override
    public boolean awaitsMessage() {
        return kind == Kind.RECEIVE;
    }

    boolean isOver() {
        return closed || released || kind == Kind.PAUSE || Deadline.hasPassed(wakeBy) || target.isOver();
    }

    /** Whether the exception that this wait holds may leave its block. */
    public boolean isReleased() {
        return released;
    }

    public boolean spin() {
        return wait.spin();
    }

    public void ensureMayWait() {
        wait.ensureMayWait();
    }

    public long elapsed() {
        return wait.elapsed();
    }

    /** As {@link Wait#park}. The first call only files the wait, and the caller then looks at its condition once more. */
    public void park(long until) {
        wakeBy = until;
        if (filedIn != null) {
            wait.park(until);
        } else {
            wait.ensureMayWait();
            file();
        }
    }

    private void file() {
        filedAt = Deadline.now();
        since = filedAt;
        if (txn != null) {
            // A run that has ended may be in another thread's hands, so it has made its history beforehand.
            history = kind == Kind.COMMIT ? txn.history : txn.history();
        }
        idle = kind == Kind.PAUSE || (kind == Kind.RECEIVE && target.isIdling());
        if (idle && descriptor != null && descriptor.sent == null) {
            wait.markIdle();
        }
        if (kind == Kind.RECEIVE && history != null && descriptor != null && !idle) {
            since = Setbacks.of(history).receivingSince(descriptor, filedAt);
        }
        boolean quiet = idle && (descriptor == null || !holdsOthersUp(descriptor));
        filedIn = quiet ? QUIET : WATCHED;
        filedIn.put(thread, this);
        if (descriptor != null) {
            synchronized (descriptor) {
                List<Sleeper> waits = new ArrayList<>(descriptor.waits);
                waits.add(this);
                descriptor.waits = waits;
            }
        }
        if (!quiet) {
            Detector.watch(this);
        }
        if (!quiet && kind != Kind.HANDLERS) { // the handlers look for themselves
            Deadlocks.lookAround(this);
        }
    }

    private static boolean holdsOthersUp(Descriptor run) {
        return run.holdsAServer() || Dependencies.hasOpenDependency(run);
    }

    /** Takes another look around, for a waiter that knows of a change. */
    public void reconsider() {
        if (filedIn == WATCHED) {
            Deadlocks.lookAround(this);
        }
    }

    @Override
    public void close() {
        closed = true;
        wait.close();
        if (filedIn == null) {
            return;
        }
        filedIn.remove(thread, this);
        if (descriptor != null) {
            synchronized (descriptor) {
                List<Sleeper> waits = new ArrayList<>(descriptor.waits);
                waits.remove(this);
                descriptor.waits = waits;
            }
            if (kind == Kind.RECEIVE && history != null) {
                noteEnd(descriptor, history);
            }
        }
    }

    private void noteEnd(Descriptor run, BlockHistory past) {
        if (run.state == State.ABORTED) {
            Setbacks.of(past).noteFellIn(this);
        } else if (!idle && Deadline.hasPassed(wakeBy)) {
            Setbacks.of(past).noteTimedOut(run, since);
        }
    }
}
