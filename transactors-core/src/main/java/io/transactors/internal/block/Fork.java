package io.transactors.internal.block;

import io.transactors.internal.cell.Cell;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.support.Failures;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.EffectLog;
import io.transactors.internal.txn.Extras;
import io.transactors.internal.txn.ForkLink;
import io.transactors.internal.txn.ThreadState;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Validation;
import io.transactors.stm.Resource;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Part of a run that is carried out on another thread, so that the caller can give up on it, or wait for several at
 * once. It has a transaction of its own, whose reads the caller borrows when it joins.
 *
 * <p>The caller does nothing but wait until it has joined or abandoned the fork. Abandoning undoes the fork's effects at
 * once, under the gate; from then on the fork can add none, and stops at its next check.
 *
 * @param <T> the result
 */
public final class Fork<T extends @Nullable Object> implements Effect, ForkLink {
    /** Puts the positions of a fork's timed blocks far from its caller's and from those of other forks. */
    private static final long POSITION_SPREAD = 0x9E3779B97F4A7C15L;

    private final Txn caller;
    private final @Nullable ForkLink outer;
    private final Thread callerThread = Thread.currentThread();
    private final ReentrantLock gate;
    private final EffectLog effects = new EffectLog();
    private final Supplier<T> task;

    /** Dropped with the result, since the caller's log keeps the fork until the run ends. */
    private @Nullable Txn own;

    private final boolean isBranch;
    private final boolean parallel;
    private final long deadline;

    private volatile @Nullable Thread worker;
    private volatile boolean abandoned;
    private volatile boolean done;
    private boolean failed;
    private @Nullable T result;
    private @Nullable Throwable failure;

    public Fork(Txn caller, boolean parallel, Supplier<T> task) {
        this.caller = caller;
        Txn txn = new Txn(caller.threadState, caller.epoch);
        this.own = txn;
        Extras.Observer observer = caller.extras().observer;
        this.task = observer == null ? task : observer.aroundFork(task);
        this.isBranch = parallel;
        this.outer = caller.fork();
        this.parallel = parallel || (outer != null && outer.isParallel());
        this.gate = caller.shared().gate;
        txn.beginRun();
        txn.inUse = true;
        txn.extras().fork = this;
        txn.scope = this;
        txn.extras().effects = effects;
        this.deadline = caller.deadline;
        txn.deadline = deadline;
        txn.settings = caller.settings;
        txn.snapshot = caller.snapshot;
        txn.extras().shared = caller.shared();
        txn.history = caller.history();
        txn.extras().participant = caller.participant();
        txn.extras().claim = caller.claim();
        txn.budget = 0;
        txn.extras().timedPosition = ++caller.extras().timedPosition * POSITION_SPREAD;
    }

    /** Starts the fork behind a savepoint of the caller's, whose rollback abandons it. */
    public void start(Executor executor) {
        caller.perform(this);
        executor.execute(this::work);
    }

    private void work() {
        Txn txn = Objects.requireNonNull(own);
        Thread thread = Thread.currentThread();
        worker = thread;
        ThreadState threadState = ThreadState.ofThisThread();
        Txn previous = threadState.latest;
        Thread previousRunner = previous == null ? null : previous.runner; // an executor may use a thread in a block
        try {
            if (previous != null) {
                previous.runner = null;
            }
            threadState.latest = txn;
            txn.runner = thread;
            txn.ensureLive();
            result = task.get();
        } catch (Throwable thrown) {
            failure = thrown;
        } finally {
            failed = failure != null || txn.verdict != null;
            txn.runner = null;
            threadState.latest = previous;
            if (previous != null) {
                previous.runner = previousRunner;
            }
            worker = null;
            done = true;
            LockSupport.unpark(callerThread);
        }
    }

    @Override
    public long deadline() {
        return deadline;
    }

    public boolean hasThread() {
        return worker != null;
    }

    public boolean isDone() {
        return done;
    }

    public boolean hasFailed() {
        return done && failed;
    }

    @Override
    public boolean isAbandoned() {
        return abandoned || (outer != null && outer.isAbandoned());
    }

    @Override
    public @Nullable ForkLink liveBranch() {
        return isBranch && !isAbandoned() ? this : outer == null ? null : outer.liveBranch();
    }

    @Override
    public boolean isParallel() {
        return parallel;
    }

    /** Takes over the reads of a fork that is done. No other fork of the caller's may still be at work. */
    public void join() {
        Txn txn = Objects.requireNonNull(own);
        if (txn.verdict != null && txn.verdict != RollbackCause.RETRY) {
            caller.extras().culprit = txn.extras().culprit;
            throw caller.signal(txn.verdict);
        }
        caller.savepointKept(this, caller.scope);
        txn.forEachReadSet(reads -> Validation.borrow(caller, reads, txn.snapshot));
        caller.extras().wakeBy = Math.min(caller.extras().wakeBy, txn.extras().wakeBy);
    }

    /** What a joined fork returned; or throws what it threw. */
    @SuppressWarnings("NullAway") // the result is the task's
    public T result() {
        Txn txn = Objects.requireNonNull(own);
        own = null;
        if (txn.verdict != null) {
            throw caller.signal(txn.verdict);
        }
        if (failure != null) {
            throw Failures.rethrow(failure);
        }
        return result;
    }

    @Override
    public void unlessAbandoned(Runnable step) {
        gate.lock();
        try {
            if (!isAbandoned()) {
                step.run();
            }
        } finally {
            gate.unlock();
        }
    }

    /** Stops the fork from looking at its caller. Its effects stay until the caller's savepoint is rolled back. */
    public void abandon() {
        gate.lock();
        try {
            abandoned = true;
        } finally {
            gate.unlock();
        }
        LockSupport.unpark(worker);
    }

    @Override
    public @Nullable Cell firstDoubtfulOfCaller(Txn asker) {
        gate.lock();
        try {
            if (isAbandoned()) {
                throw asker.signal(RollbackCause.DEPENDENCY);
            }
            Cell cell = Validation.firstDoubtfulOwn(caller, null);
            if (cell != null && Validation.isNewer(cell, caller.snapshot)) {
                throw asker.conflictOn(cell);
            }
            return cell == null && outer != null ? outer.firstDoubtfulOfCaller(asker) : cell;
        } finally {
            gate.unlock();
        }
    }

    @Override
    public void undo() {
        abandon();
        effects.undo();
    }

    @Override
    public void publish() {
        effects.publish();
    }

    @Override
    public void committed() {
        effects.committed();
    }

    @Override
    public void beforeCommit() {
        effects.beforeCommit();
    }

    @Override
    public void afterCommit() {
        effects.afterCommit();
    }

    @Override
    public void afterRollback() {
        effects.afterRollback();
    }

    @Override
    public void addResourcesTo(List<Resource> resources) {
        effects.addResourcesTo(resources);
    }
}
