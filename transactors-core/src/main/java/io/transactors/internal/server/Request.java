package io.transactors.internal.server;

import io.transactors.internal.block.HandlerScope;
import io.transactors.internal.cell.Cell;
import io.transactors.internal.cell.Workspace;
import io.transactors.internal.cell.WriteSet;
import io.transactors.internal.graph.Dependencies;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.State;
import io.transactors.internal.group.GroupMember;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.ForkLink;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Validation;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** One request to a server, handled on the current thread. Once handled it is an effect, which a savepoint may undo. */
final class Request implements Effect, WriteSet.Underlay, Consumer<Runnable> {
    final ServerCore<?, ?> server;
    final Txn txn;
    final Descriptor caller;

    /** The request whose handler made this one. */
    final @Nullable Request outer;

    final int depth;
    private final @Nullable ForkLink fork;

    /** The server that this request's handler, or one that it called, waits to enter. */
    volatile @Nullable Admission blockedOn;

    // Guarded by the admission.
    @Nullable
    ServerTransaction session;

    long number;
    WriteSet.@Nullable Mark mark;

    @Nullable
    Request previous;

    boolean orphaned;

    private @Nullable Workspace work;

    Request(ServerCore<?, ?> server, Txn txn, @Nullable Request outer) {
        this.server = server;
        this.txn = txn;
        this.caller = GroupMember.of(txn);
        this.outer = outer;
        this.depth = outer == null ? 0 : outer.depth + 1;
        this.fork = txn.fork();
    }

    /** The request whose handler {@code txn} is running, or null. */
    static @Nullable Request runningIn(Txn txn) {
        return txn.reentry() instanceof Request request ? request : null;
    }

    boolean isAbandoned() {
        return fork != null && fork.isAbandoned();
    }

    /** Waits for the server and runs {@code handler} in its transaction. */
    <T extends @Nullable Object> T serve(Callable<T> handler, Admission.@Nullable Place reserved) throws Exception {
        Admission admission = server.admission;
        HandlerScope turn = new HandlerScope(txn, this);
        boolean returned = false;
        try {
            if (!tryEnter(reserved)) {
                new QueuedCall(this, reserved).await();
            }
            ServerTransaction open = Objects.requireNonNull(session);
            if (open.readsKnownTo != caller) {
                Validation.borrow(txn, open.workspace.reads, open.snapshot);
            }
            work = turn.workspace();
            work.writes.layOver(open.workspace.writes, this);
            T result = turn.run(handler);
            if (turn.isRevocable() && work.writes.size() + open.workspace.writes.size() > 0) {
                txn.perform(this);
                work = null;
            }
            returned = true;
            return result;
        } finally {
            if (admission.running == this) {
                leave(admission, returned);
            }
            turn.end();
        }
    }

    boolean tryEnter(Admission.@Nullable Place place) {
        if (fork == null) {
            return server.admission.tryEnter(this, place);
        }
        txn.exclusively(() -> server.admission.tryEnter(this, place));
        return session != null;
    }

    /** A request that failed leaves its reads: the caller has seen that it failed. */
    private void leave(Admission admission, boolean returned) {
        Workspace unabsorbed = work;
        work = null;
        if (unabsorbed != null && !returned) {
            unabsorbed.writes.clear();
        }
        try {
            if (unabsorbed != null && fork != null) {
                txn.unlessAbandoned(() -> absorb(unabsorbed, false));
            }
        } finally {
            synchronized (admission) {
                if (unabsorbed != null && fork == null) {
                    Objects.requireNonNull(session).absorb(this, txn, unabsorbed, false);
                }
                admission.vacate();
            }
        }
    }

    private void absorb(Workspace done, boolean mayBeUndone) {
        synchronized (server.admission) {
            Objects.requireNonNull(session).absorb(this, txn, done, mayBeUndone);
        }
    }

    @Override
    public void apply() {
        absorb(Objects.requireNonNull(work), true);
    }

    @Override
    public void undo() {
        if (mark == null || caller.state() == State.ABORTED) {
            return;
        }
        boolean undone = true;
        synchronized (server.admission) {
            if (orphaned) {
                caller.countOrphans(-1);
            } else {
                undone = Objects.requireNonNull(session).undo(this, mark);
            }
            mark = null;
        }
        if (!undone) {
            Dependencies.rollBackSelf(caller);
        }
    }

    /** Under the monitor, because a caller that has given up on this request may be undoing earlier ones. */
    @Override
    public void copyEntry(Cell cell, WriteSet into) {
        WriteSet earlier = Objects.requireNonNull(session).workspace.writes;
        if (fork == null) {
            earlier.copyEntry(cell, into);
            return;
        }
        synchronized (server.admission) {
            if (isAbandoned()) {
                throw txn.signal(RollbackCause.DEPENDENCY);
            }
            earlier.copyEntry(cell, into);
        }
    }

    /** Runs a handler's {@code beforeCommit} hook, as one more request. */
    @Override
    public void accept(Runnable hook) {
        server.runHook(hook);
    }
}
