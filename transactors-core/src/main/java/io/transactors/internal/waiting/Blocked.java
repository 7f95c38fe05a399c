package io.transactors.internal.waiting;

import io.transactors.internal.graph.Dependencies;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.Sleeper;
import io.transactors.internal.rerun.Age;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Wait;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Wait} that takes part in the wait-for graph. It enters the graph when it first sleeps, and wakes at growing
 * intervals to look for a deadlock, for as long as it could be part of one.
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
        EXCEPTION
    }

    /** For a wait that may be ended by an edge far away, of which nobody tells it. */
    private static final long SHORT_INTERVAL = TimeUnit.MILLISECONDS.toNanos(1);

    /** For the rest. The call that closes a cycle finds it before it sleeps, and other cycles are given time anyway. */
    private static final long FIRST_INTERVAL = TimeUnit.MILLISECONDS.toNanos(10);

    private static final long LONGEST_INTERVAL = TimeUnit.SECONDS.toNanos(1);
    private static final long WARN_AFTER = TimeUnit.SECONDS.toNanos(3);

    /** Waits that have lasted a while, by thread. Short ones never touch it. */
    private static final Map<Thread, Blocked> LASTING = new ConcurrentHashMap<>();

    final Kind kind;
    final WaitTarget target;
    final Thread thread = Thread.currentThread();
    final @Nullable Descriptor descriptor;

    // Set before the wait enters the graph.
    @Nullable
    Age age;

    int deadlocksLost;
    long inGraphSince;

    /** When this wait first saw the cycle that it is in, or -1. */
    long inCycleSince = -1;

    private final @Nullable Txn txn;
    private final Wait wait;
    private boolean inGraph;
    private boolean lasting;
    private boolean warned;

    public Blocked(@Nullable Txn txn, Kind kind, WaitTarget target) {
        this.txn = txn;
        this.kind = kind;
        this.target = target;
        this.descriptor = txn != null && txn.participant() instanceof Descriptor existing ? existing : null;
        this.wait = new Wait(txn, target);
    }

    /** The transaction that {@code thread} has been blocked in for a while, if there is one. */
    public static @Nullable Descriptor on(@Nullable Thread thread) {
        Blocked blocked = thread == null ? null : LASTING.get(thread);
        return blocked == null ? null : blocked.descriptor;
    }

    static List<Blocked> lasting() {
        return List.copyOf(LASTING.values());
    }

    @SuppressWarnings("unchecked") // nothing else is filed there
    static List<Blocked> waitsOf(Descriptor descriptor) {
        return (List<Blocked>) (List<?>) descriptor.waits;
    }

    @Override
    public void wake() {
        LockSupport.unpark(thread);
    }

    @Override
    public void noticeEdge() {
        if (kind == Kind.CALL || kind == Kind.EXCEPTION) {
            wake();
        }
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

    /** As {@link Wait#park}. */
    public void park(long wakeBy) {
        if (txn == null || descriptor == null) {
            wait.park(wakeBy);
            return;
        }
        if (!inGraph) {
            enterGraph(txn, descriptor);
            return; // the caller looks once more, now that those who change the graph will wake it
        }
        long elapsed = wait.elapsed();
        boolean idle = kind == Kind.RECEIVE && descriptor.sent == null;
        if (idle) {
            wait.markIdle();
        }
        if (!lasting && elapsed >= FIRST_INTERVAL) {
            lasting = true;
            LASTING.put(thread, this);
        }
        if (kind == Kind.CALL || (lasting && !idle && (kind == Kind.RECEIVE || kind == Kind.ROOM))) {
            Deadlocks.resolve(this, descriptor);
        }
        if (!warned && !idle && elapsed >= WARN_AFTER) {
            warned = WaitReport.warn(descriptor, kind);
            if (warned) {
                return; // the logger may have parked, and used up a wake-up
            }
        }
        boolean nothingToLookFor = lasting && (idle || (kind == Kind.COMMIT && warned));
        wait.park(nothingToLookFor ? wakeBy : Math.min(wakeBy, Deadline.after(interval(descriptor, elapsed))));
    }

    private long interval(Descriptor self, long elapsed) {
        if (kind == Kind.COMMIT && lasting) {
            return WARN_AFTER;
        }
        boolean watchesEdges =
                kind == Kind.EXCEPTION || (kind == Kind.CALL && (self.sent != null || WaitGraph.isLinked(self)));
        return Math.max(watchesEdges ? SHORT_INTERVAL : FIRST_INTERVAL, Math.min(LONGEST_INTERVAL, elapsed / 2));
    }

    private void enterGraph(Txn run, Descriptor self) {
        if (kind != Kind.COMMIT) {
            age = run.history().age();
            deadlocksLost = run.history().losses(RollbackCause.DEADLOCK);
        }
        inGraph = true;
        inGraphSince = Deadline.now();
        synchronized (self) {
            List<Sleeper> waits = new ArrayList<>(self.waits);
            waits.add(this);
            self.waits = waits;
        }
        if (kind == Kind.RECEIVE && self.sent != null) {
            Dependencies.wakeWatchingDependents(self); // it now waits for them
        }
    }

    @Override
    public void close() {
        wait.close();
        if (lasting) {
            LASTING.remove(thread, this);
        }
        if (inGraph && descriptor != null) {
            synchronized (descriptor) {
                List<Sleeper> waits = new ArrayList<>(descriptor.waits);
                waits.remove(this);
                descriptor.waits = waits;
            }
        }
    }
}
