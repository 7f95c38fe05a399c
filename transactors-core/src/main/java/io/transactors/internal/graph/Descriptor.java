package io.transactors.internal.graph;

import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.rerun.Settings;
import io.transactors.internal.txn.Participant;
import io.transactors.internal.txn.Retry;
import io.transactors.internal.txn.Txn;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A run that communicates, as other transactions see it. The servers that it calls commit under it. */
public abstract class Descriptor implements Participant {
    public final GroupLock lock = new GroupLock();
    public final Thread thread = Thread.currentThread();
    public final Settings settings;

    /** Other threads use it only while they commit this descriptor's group. */
    public final Txn txn;

    public volatile State state = State.RUNNING;

    // Guarded by the group lock, and dropped when the descriptor finishes.
    public @Nullable List<Descriptor> dependencies;

    public @Nullable List<Descriptor> dependents;

    ClusterSearch.@Nullable Marks marks;

    /** What the wait-for graph has noted of those whom it waits for. */
    public @Nullable Object reach;

    /** How many dependents were left when the finished ones were last removed. */
    int dependentsKept;

    // Written before the state becomes ABORTED, and read only after that.
    public RollbackCause cause = RollbackCause.DEPENDENCY;

    public @Nullable Supplier<? extends RuntimeException> failure;

    /** After a self-rollback: whether every open dependency fell with it, so that an exception need not wait. */
    public boolean exceptionStands;

    /** A dependency has committed since the last search, if there was one. Written under the group lock. */
    public volatile boolean poked;

    /** Its thread has been interrupted or is out of time, and asks the committing thread not to wait any longer. */
    public volatile boolean wantsOut;

    /** The waits that its threads are in; more than one only during parallel calls. */
    public volatile List<Sleeper> waits = List.of();

    /** Its newest message that has not been withdrawn. */
    public volatile @Nullable Tentative sent;

    public volatile boolean warnedOf;

    // Used by the run's own thread, or by its forks under their gate.
    public @Nullable Holding holdings;

    private boolean blind;
    private boolean hasSent;
    private int orphanedRequests;
    private boolean handlesOneWay;

    long edgesVisited;

    protected Descriptor(Txn txn) {
        this.txn = txn;
        this.settings = txn.settings();
    }

    public @Nullable String blockName() {
        return settings.name();
    }

    public State state() {
        return state;
    }

    /** How many edges this descriptor's searches have looked at. */
    public long edgesVisited() {
        return edgesVisited;
    }

    public void hold(Holding holding) {
        holding.earlier = holdings;
        holdings = holding;
    }

    public void noteSent(Tentative message) {
        message.earlier = sent;
        sent = message;
        hasSent = true;
    }

    /** Forgets the newest messages as far as they are invalid. Those further down go when their turn comes. */
    void dropWithdrawn() {
        for (Tentative newest = sent; newest != null && newest.isInvalid(); newest = sent) {
            sent = newest.earlier;
            newest.earlier = null;
        }
    }

    /** The run has seen something whose change it cannot wait for, such as a fellow member's work. */
    public void markBlind() {
        blind = true;
    }

    /** Counts requests that a server has undone but their caller has not. The run commits only if there are none. */
    public void countOrphans(int change) {
        orphanedRequests += change;
    }

    /** The run handles a one-way message. Calls queue behind that, so rolling the run back would free nobody. */
    public void markHandlesOneWay() {
        handlesOneWay = true;
    }

    public boolean handlesOneWay() {
        return handlesOneWay;
    }

    @Override
    public @Nullable RollbackCause doom() {
        if (state == State.ABORTED) {
            return cause;
        }
        return wantsOut ? RollbackCause.DEPENDENCY : null;
    }

    protected boolean hasOrphans() {
        return orphanedRequests != 0;
    }

    @Override
    public void abort() {
        Dependencies.abort(this, RollbackCause.EXCEPTION);
    }

    @Override
    public void release() {
        while (holdings != null) {
            Holding holding = holdings;
            holding.release();
            holdings = holding.earlier;
            holding.earlier = null;
        }
        Tentative message = sent;
        if (message != null) {
            sent = null;
        }
        while (message != null) { // or a message that waits in a mailbox would keep the earlier ones alive
            Tentative earlier = message.earlier;
            message.earlier = null;
            message = earlier;
        }
    }

    @Override
    public void addSourcesTo(Retry retry) {
        for (Holding holding = holdings; holding != null; holding = holding.earlier) {
            Retry.Source source = holding.source();
            // A mailbox may hold, or be about to get, an answer to a message that this rollback withdraws.
            blind |= source != null && hasSent;
            if (source != null && !blind) {
                retry.add(source);
            }
        }
        if (blind) {
            retry.markBlind();
        }
    }

    /** Makes each of its threads look again at what it waits for. */
    public void wake() {
        if (thread != Thread.currentThread()) {
            LockSupport.unpark(thread);
        }
        for (Sleeper wait : waits) {
            wait.wake();
        }
    }

    @Override
    public String toString() {
        String name = thread.getName();
        return settings.describe() + " on thread " + (name.isEmpty() ? thread.toString() : "'" + name + "'");
    }
}
