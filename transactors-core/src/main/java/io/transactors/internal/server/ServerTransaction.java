package io.transactors.internal.server;

import io.transactors.internal.cell.Workspace;
import io.transactors.internal.cell.WriteSet;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.Holding;
import io.transactors.internal.txn.ForkLink;
import io.transactors.internal.txn.Txn;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** A server's open transaction: what its requests for one group have read and written. Guarded by the admission. */
final class ServerTransaction extends Holding {
    /** The first caller. The session commits and rolls back under its descriptor. */
    final Descriptor owner;

    final Workspace workspace = new Workspace();
    private final Admission admission;
    private @Nullable Set<Descriptor> otherMembers;

    /** The reads were consistent at this snapshot. */
    long snapshot;

    /** The run that has all of the reads among its own, and so need not borrow them. */
    @Nullable
    Descriptor readsKnownTo;

    private long requests;
    private Descriptor lastCaller;

    /** The first request since which only {@link #lastCaller} has called. */
    private long lastCallerSince;

    /** The newest request that a savepoint may still undo. */
    private @Nullable Request revocable;

    ServerTransaction(Admission admission, Descriptor owner) {
        this.admission = admission;
        this.owner = owner;
        this.lastCaller = owner;
        this.readsKnownTo = owner;
    }

    boolean admits(Descriptor caller) {
        return caller == owner || (otherMembers != null && otherMembers.contains(caller));
    }

    void addMember(Descriptor caller) {
        if (caller != owner) {
            otherMembers = otherMembers == null ? new HashSet<>() : otherMembers;
            otherMembers.add(caller);
        }
    }

    void begin(Request request) {
        request.session = this;
        request.number = ++requests;
        if (lastCaller != request.caller) {
            lastCaller = request.caller;
            lastCallerSince = request.number;
        }
        if (otherMembers != null) {
            request.caller.markBlind();
        }
    }

    /** Takes over what a request has read and written. */
    void absorb(Request request, Txn txn, Workspace work, boolean mayBeUndone) {
        workspace.reads.addAll(work.reads);
        snapshot = txn.snapshot();
        ForkLink fork = txn.fork();
        if (fork == null) {
            readsKnownTo = request.caller;
        } else if (fork.isParallel() || readsKnownTo != request.caller) {
            readsKnownTo = null; // the caller learns a fork's reads only if it joins it, and its other forks never do
        }
        if (mayBeUndone) {
            request.mark = workspace.writes.mark();
            request.previous = revocable;
            revocable = request;
        } else if (work.writes.size() > 0) {
            workspace.writes.keepAll();
            revocable = null;
        }
        workspace.writes.replaceWith(work.writes);
    }

    /** Undoes a request and those that followed it. Returns false if that would pull the ground from another's. */
    boolean undo(Request request, WriteSet.Mark mark) {
        Request running = admission.running;
        if (lastCaller != request.caller
                || lastCallerSince > request.number
                || (running != null && !running.isAbandoned())) {
            return false;
        }
        // Parallel calls are undone one call after another, which need not be the order of their requests here.
        for (Request later = revocable; later != null && later != request; later = later.previous) {
            later.orphaned = true;
            request.caller.countOrphans(1);
        }
        revocable = request.previous;
        workspace.writes.rollBackTo(mark);
        return true;
    }

    @Override
    public void release() {
        admission.release();
    }

    @Override
    public Workspace workspace() {
        return workspace;
    }
}
