package io.transactors.internal.txn;

import io.transactors.internal.cell.Cell;
import io.transactors.internal.cell.Cells;
import io.transactors.internal.cell.Clock;
import io.transactors.internal.cell.Publication;
import io.transactors.internal.cell.ReadSet;
import io.transactors.internal.cell.Update;
import io.transactors.internal.cell.Workspace;
import io.transactors.internal.cell.Write;
import io.transactors.internal.cell.WriteSet;
import io.transactors.internal.rerun.BlockHistory;
import io.transactors.internal.rerun.KeptDeadline;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.rerun.RollbackSignal;
import io.transactors.internal.rerun.Settings;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Failures;
import io.transactors.internal.support.StackProbe;
import java.lang.ref.WeakReference;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One thread's transaction: what a plain block needs, and its reads and writes. Reused from block to block. The rest is
 * in {@link Extras}.
 *
 * <p>It is its own read set, because one more load on the way to that set costs a fifth of a read. Its fields are open to
 * the rest of the engine, whose cleanup must work with no stack left for a call.
 */
public final class Txn extends ReadSet implements Publication.Reads {
    public final ThreadState threadState;

    /**
     * Cleared by the first garbage collection, after which this is not reused: it would grow old, and in an old object
     * each store of a reference costs the collector a memory fence.
     */
    public final WeakReference<Object> epoch;

    // The block.
    public boolean inUse;
    public Settings settings = Settings.DEFAULT;
    public long deadline;
    public long birth;
    public @Nullable BlockHistory history;

    // The run.
    /** The thread that is inside it. Null between runs, and during a hook that runs outside. */
    public @Nullable Thread runner;

    public long snapshot;

    /** Where writes go now: the block's own set, or that of the handler that is running. */
    public WriteSet writes = new WriteSet();

    /** Operations left until {@link Validation#checkpoint}. At zero, every operation goes there. */
    public int budget;

    public @Nullable RollbackCause verdict;

    /** Set while code runs that must not use the transaction: commute functions and resources. */
    public boolean sealed;

    /** The innermost savepoint; null if only a rollback of the whole run can undo what happens now. */
    public @Nullable Object scope;

    /** Null for as long as the run is plain. */
    public @Nullable Extras extras;

    private @Nullable Extras spareExtras;

    public Txn(ThreadState threadState, WeakReference<Object> epoch) {
        this.threadState = threadState;
        this.epoch = epoch;
    }

    public static @Nullable Txn current() {
        return ThreadState.current();
    }

    public static Txn required(String operation) {
        Txn txn = current();
        if (txn == null) {
            throw Failures.outsideBlock(operation);
        }
        txn.ensureLive();
        return txn;
    }

    public @Nullable Object read(Cell cell) {
        if (--budget < 0) {
            Validation.checkpoint(this, cell, true, false);
        }
        Write entry = writes.find(cell);
        if (entry != null) {
            return (entry.pending == null ? entry : Commutes.resolve(this, cell)).value;
        }
        long word = Cells.word(cell);
        Object value = Cells.value(cell);
        return tryRecord(cell, word) ? value : Validation.readLate(this, cell).value;
    }

    public long readBits(Cell cell) {
        if (--budget < 0) {
            Validation.checkpoint(this, cell, true, false);
        }
        return currentBits(cell);
    }

    /** A read and a write, as one operation. Returns the sum. */
    public long addToBits(Cell cell, long delta) {
        if (--budget < 0) {
            Validation.checkpoint(this, cell, true, true);
        }
        long sum = currentBits(cell) + delta;
        Write entry = writes.open(cell); // the read has resolved any pending updates
        entry.assigned = true;
        entry.bits = sum;
        return sum;
    }

    private long currentBits(Cell cell) {
        Write entry = writes.find(cell);
        if (entry != null) {
            return (entry.pending == null ? entry : Commutes.resolve(this, cell)).bits;
        }
        long word = Cells.word(cell);
        long bits = Cells.bits(cell);
        return tryRecord(cell, word) ? bits : Validation.readLate(this, cell).bits;
    }

    /** Records a read of contents that were loaded after {@code word}. Returns false if they are not the snapshot's. */
    public boolean tryRecord(Cell cell, long word) {
        if (word > snapshot || Cells.word(cell) != word) {
            return false;
        }
        add(cell);
        return true;
    }

    /** If nobody else has ticked since the snapshot, no read can be stale. */
    @Override
    public boolean holdAt(long version, WriteSet held) {
        return version == snapshot + 1 || Validation.firstDoubtfulOwn(this, held) == null;
    }

    public void write(Cell cell, @Nullable Object value) {
        assign(cell).value = value;
    }

    public void writeBits(Cell cell, long bits) {
        assign(cell).bits = bits;
    }

    private Write assign(Cell cell) {
        if (--budget < 0) {
            Validation.checkpoint(this, cell, false, true);
        }
        Write entry = writes.open(cell);
        entry.assigned = true;
        if (entry.pending != null) {
            entry.pending = null;
        }
        return entry;
    }

    public void commute(Cell cell, Update update) {
        step();
        Commutes.add(this, cell, update);
    }

    /** Counts as one operation, for those that touch no cell. */
    public void step() {
        if (--budget < 0) {
            Validation.checkpoint(this, null, false, false);
        }
    }

    /** Ends the run if it is out of time or can no longer commit. */
    public void validate() {
        revalidate();
        if (Deadline.hasPassed(deadline)) {
            throw Wait.timedOut(this, "its own code to end");
        }
    }

    /** Ends the run if it can no longer commit, and otherwise brings its snapshot up to date. */
    public void revalidate() {
        ensureLive();
        Validation.extend(this);
    }

    /** Ends the run if its fate is already known. */
    public void ensureLive() {
        if (verdict != null) {
            throw RollbackSignal.INSTANCE;
        }
        if (sealed) {
            throw Failures.sealed();
        }
        RollbackCause doom = doom();
        if (doom != null) {
            throw signal(doom);
        }
    }

    /** Why others have made it impossible for the run to commit, or null. */
    public @Nullable RollbackCause doom() {
        return extras == null ? null : extras.doom();
    }

    /** Records that the run must be rolled back, and returns the error to throw. */
    public RollbackSignal signal(RollbackCause cause) {
        if (verdict == null || verdict == RollbackCause.RETRY) {
            verdict = cause;
        }
        budget = 0;
        return RollbackSignal.INSTANCE;
    }

    public RollbackSignal conflictOn(Cell cell) {
        extras().culprit = cell;
        return signal(RollbackCause.CONFLICT);
    }

    /** Applies an effect and logs it, so that it is undone with the current savepoint. */
    public void perform(Effect effect) {
        ensureLive();
        Extras more = extras();
        if (more.effects == null) {
            if (more.participant == null) {
                StackProbe.require();
            }
            more.effects = new EffectLog();
        }
        EffectLog log = more.effects;
        if (more.fork == null) {
            log.perform(effect);
        } else {
            exclusively(() -> log.perform(effect));
        }
    }

    /** Applies an effect that lasts until the run ends, whatever happens to savepoints and timed calls. */
    public void performLasting(Effect effect) {
        StackProbe.require();
        EffectLog log = shared().lasting;
        exclusively(() -> log.perform(effect));
    }

    /** Runs a short step that must not happen once the caller of a timed call has given up. */
    public void exclusively(Runnable step) {
        ReentrantLock gate = shared().gate;
        gate.lock();
        try {
            ensureLive();
            step.run();
        } finally {
            gate.unlock();
        }
    }

    /** As {@link #exclusively}, but also for a run that is being rolled back; skips the step if the caller gave up. */
    public void unlessAbandoned(Runnable step) {
        ForkLink fork = fork();
        if (fork == null) {
            step.run();
        } else {
            fork.unlessAbandoned(step);
        }
    }

    /** The run's extras, from now on. */
    public Extras extras() {
        if (extras == null) {
            if (spareExtras == null) {
                spareExtras = new Extras(this);
            }
            extras = spareExtras;
        }
        return extras;
    }

    /** What the run shares with its forks, from now on. */
    public ForkState shared() {
        Extras more = extras();
        if (more.shared == null) {
            more.shared = new ForkState();
        }
        return more.shared;
    }

    public @Nullable ForkState sharedIfAny() {
        return extras == null ? null : extras.shared;
    }

    /** The run's attachment under {@code key}, without making the run keep any. */
    public @Nullable Object attachment(Object key) {
        ForkState shared = sharedIfAny();
        return shared == null ? null : shared.attachments().get(key);
    }

    public ForkState.@Nullable Connected connected() {
        ForkState shared = sharedIfAny();
        return shared == null ? null : shared.connected;
    }

    /** The savepoint {@code inner} has ended without a rollback. */
    public void savepointKept(Object inner, @Nullable Object outer) {
        ForkState.Connected connected = connected();
        if (connected != null) {
            connected.savepointKept(inner, outer);
        }
    }

    public boolean isPinned() {
        ForkState shared = sharedIfAny();
        return shared != null && shared.isPinned();
    }

    public BlockHistory history() {
        if (history == null) {
            history = new BlockHistory(birth);
        }
        return history;
    }

    public boolean hasLost() {
        return history != null && history.losses() > 0;
    }

    public @Nullable Participant participant() {
        return extras == null ? null : extras.participant;
    }

    public @Nullable EffectLog effects() {
        return extras == null ? null : extras.effects;
    }

    public @Nullable Claim claim() {
        return extras == null ? null : extras.claim;
    }

    public @Nullable ForkLink fork() {
        return extras == null ? null : extras.fork;
    }

    /** Runs a hook in the transaction of the server whose handler is running. Null outside a handler. */
    public @Nullable Consumer<Runnable> reentry() {
        return extras == null ? null : extras.workspace.reentry;
    }

    /** The deadline of the run's next timed wait or nested block. */
    public KeptDeadline keptDeadline(long timeoutNanos) {
        return new KeptDeadline(history, ++extras().timedPosition, timeoutNanos);
    }

    public @Nullable RollbackCause verdict() {
        return verdict;
    }

    public long deadline() {
        return deadline;
    }

    public long snapshot() {
        return snapshot;
    }

    public void forEachReadSet(Consumer<ReadSet> action) {
        if (extras == null) {
            action.accept(this);
            return;
        }
        action.accept(extras.borrowed);
        for (Workspace space = extras.workspace; space != null; space = space.outer) {
            action.accept(space.reads);
        }
    }

    public void beginRun() {
        snapshot = Clock.now();
        budget = Validation.INTERVAL;
    }

    public void clearRun() {
        clear();
        writes.clear();
        if (extras != null) {
            extras.clear();
            extras = null;
        }
        verdict = null;
        sealed = false;
    }
}
