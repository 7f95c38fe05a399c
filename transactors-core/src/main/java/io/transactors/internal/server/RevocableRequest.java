package io.transactors.internal.server;

import io.transactors.internal.cell.WriteSet;
import io.transactors.internal.graph.Dependencies;
import io.transactors.internal.graph.State;
import io.transactors.internal.group.GroupMember;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.ForkLink;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A request that has been handled behind a savepoint of its caller's, which may yet undo it. */
final class RevocableRequest implements Effect {
    final GroupMember caller;
    final long number;
    final @Nullable ForkLink fork;
    private final ServerTransaction transaction;

    /** Dropped once applied, since it holds the reads of a handler's whole thread. */
    private @Nullable Request request;

    // Guarded by the admission.
    WriteSet.@Nullable Mark mark;

    @Nullable
    RevocableRequest previous;

    /** The server has undone it along with an earlier one, and its caller has yet to. */
    boolean orphaned;

    RevocableRequest(Request request, ServerTransaction transaction) {
        this.request = request;
        this.transaction = transaction;
        this.caller = request.caller;
        this.number = request.number;
        this.fork = request.fork;
    }

    @Override
    public void apply() {
        Objects.requireNonNull(request).handOver(this);
        request = null;
    }

    @Override
    public void undo() {
        if (mark == null || caller.state() == State.ABORTED) {
            return;
        }
        boolean undone = true;
        synchronized (transaction.server.admission) {
            if (orphaned) {
                caller.countOrphans(-1);
            } else {
                undone = transaction.undo(this, mark);
            }
            mark = null;
        }
        if (!undone) {
            Dependencies.rollBackSelf(caller);
        }
    }
}
