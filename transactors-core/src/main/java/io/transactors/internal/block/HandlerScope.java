package io.transactors.internal.block;

import io.transactors.internal.cell.Cell;
import io.transactors.internal.cell.ReadSet;
import io.transactors.internal.cell.Workspace;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.rerun.RollbackSignal;
import io.transactors.internal.txn.EffectLog;
import io.transactors.internal.txn.Extras;
import io.transactors.internal.txn.Txn;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * A stretch of a run in which a server's handler works: it has reads and writes of its own, behind a savepoint, but
 * shares its caller's snapshot, so that the two always see one state of memory.
 */
public final class HandlerScope {
    private final Txn txn;
    private final Extras extras;
    private final Workspace outer;
    private final Workspace workspace;
    private final @Nullable Object outerScope;
    private final int effectsBefore;

    /** Prepares the scope. {@code reentry} runs a hook in the same server's transaction later on. */
    public HandlerScope(Txn txn, Consumer<Runnable> reentry) {
        this.txn = txn;
        extras = txn.extras();
        outer = extras.workspace;
        outerScope = txn.scope;
        effectsBefore = Nesting.effectCount(txn);
        if (outer.inner == null) {
            outer.inner = new Workspace(outer);
        }
        workspace = outer.inner;
        if (workspace.reentry != null) {
            workspace.clear(); // the stack overflowed before the last scope could end
        }
        workspace.reentry = reentry;
    }

    public Workspace workspace() {
        return workspace;
    }

    /** Whether a savepoint may yet undo this request once it has returned. */
    public boolean isRevocable() {
        return outerScope != null;
    }

    /** Runs the handler. Afterwards {@link #workspace} holds its reads, and its writes if it returned. */
    public <T extends @Nullable Object> T run(Callable<T> handler) throws Exception {
        // The handler reads into the transaction itself, like any code. Meanwhile the workspace keeps the caller's
        // reads, which is all the same to validation.
        ReadSet parked = workspace.reads;
        @Nullable Cell[] callerReads = txn.cells;
        int callerReadCount = txn.size;
        txn.cells = parked.cells;
        txn.size = 0;
        parked.cells = callerReads;
        parked.size = callerReadCount;
        extras.workspace = workspace;
        txn.writes = workspace.writes;
        txn.scope = this;
        boolean returned = false;
        try {
            if (extras.observer != null) {
                extras.observer.savepointBegan();
            }
            T result = handler.call();
            if (txn.verdict != null) {
                throw RollbackSignal.INSTANCE; // the handler swallowed it
            }
            txn.savepointKept(this, outerScope);
            returned = true;
            return result;
        } finally {
            parked.cells = txn.cells; // no calls here, so that it also works with the stack exhausted
            parked.size = txn.size;
            txn.cells = callerReads;
            txn.size = callerReadCount;
            extras.workspace = outer;
            txn.writes = outer.writes;
            txn.scope = outerScope;
            RollbackCause verdict = txn.verdict;
            txn.verdict = RollbackCause.EXCEPTION; // stands if the stack overflows below
            extras.borrowed.addAll(workspace.reads);
            EffectLog undone = null;
            if (!returned) {
                workspace.writes.clear();
                undone = verdict == null || verdict == RollbackCause.RETRY
                        ? Nesting.undoEffects(txn, effectsBefore)
                        : null;
            }
            txn.verdict = verdict;
            Nesting.runRollbackHooks(txn, undone);
        }
    }

    /** Drops what the workspace refers to. */
    public void end() {
        workspace.clear();
    }
}
