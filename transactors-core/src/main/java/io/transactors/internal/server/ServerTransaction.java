package io.transactors.internal.server;

import io.transactors.internal.cell.Workspace;
import io.transactors.internal.cell.WriteSet;
import io.transactors.internal.graph.Demand;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.Holding;
import io.transactors.internal.graph.Reservation;
import io.transactors.internal.txn.ForkLink;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A server's open transaction: what its requests for one group have read and written. Guarded by the admission. */
final class ServerTransaction extends Holding {
    /** One of a run's parallel calls, and the last request that it made here before another came. */
    private record Visit(ForkLink fork, long lastRequest) {}

    ServerCore<?, ?> server;

    /** The first caller. The transaction commits and rolls back under its descriptor. */
    final Descriptor owner;

    /** Whether it began with a one-way request, whose handler is its owner. */
    final boolean isOneWay;

    final Workspace workspace = new Workspace();
    final ServerReads reads = new ServerReads(workspace.reads);

    private long firstDeadline;
    private @Nullable Set<Descriptor> otherUsers;
    private int guests;
    private long requests;
    private Descriptor lastCaller;

    /** The first request since which only {@link #lastCaller} has called. */
    private long lastCallerSince;

    private @Nullable List<Visit> visits;

    /** The newest request that a savepoint may still undo. */
    private @Nullable RevocableRequest revocable;

    private ServerTransaction(Request first, boolean isOneWay) {
        this.server = first.server;
        this.owner = first.caller;
        this.lastCaller = owner;
        this.isOneWay = isOneWay;
        this.firstDeadline = first.txn.deadline;
    }

    /** Opens one for {@code first}, from its descriptor's spare if there is one. */
    static ServerTransaction open(Request first, boolean isOneWay) {
        if (isOneWay || !(first.caller.takeSpareHolding() instanceof ServerTransaction spare)) {
            return new ServerTransaction(first, isOneWay);
        }
        // It has had no user but its owner, no fork and no savepoint, since that run committed alone.
        if (spare.server != first.server) {
            spare.server = first.server;
        }
        spare.firstDeadline = first.txn.deadline;
        spare.requests = 0;
        spare.workspace.clear();
        return spare;
    }

    boolean admits(Descriptor caller) {
        return caller == owner || (otherUsers != null && otherUsers.contains(caller));
    }

    void addUser(Descriptor caller) {
        if (caller != owner) {
            otherUsers = otherUsers == null ? new HashSet<>() : otherUsers;
            otherUsers.add(caller);
        }
    }

    /** The owner and its guests. */
    int users() {
        return 1 + guests;
    }

    boolean tryCountGuest(int mostUsers) {
        boolean fits = users() < mostUsers;
        guests += fits ? 1 : 0;
        return fits;
    }

    void begin(Request request) {
        request.transaction = this;
        request.number = ++requests;
        if (lastCaller != request.caller) {
            lastCaller = request.caller;
            lastCallerSince = request.number;
        }
        if (otherUsers != null) {
            request.caller.noteSharedServer();
        }
        if (request.fork != null && request.fork.isParallel()) {
            visits = visits == null ? new ArrayList<>() : visits;
            if (!visits.isEmpty() && visits.get(visits.size() - 1).fork == request.fork) {
                visits.remove(visits.size() - 1);
            }
            visits.add(new Visit(request.fork, request.number));
        }
    }

    /** Takes over what a request has read and written. */
    void absorb(Request request, Workspace work, @Nullable RevocableRequest savepoint) {
        reads.add(request.txn, request.caller, work.reads);
        if (savepoint != null) {
            savepoint.mark = workspace.writes.mark();
            savepoint.previous = revocable;
            revocable = savepoint;
        } else if (work.writes.size() > 0) {
            workspace.writes.keepAll();
            revocable = null;
        }
        workspace.writes.replaceWith(work.writes);
    }

    /** Undoes a request and those that followed it. Returns false if somebody who goes on has seen its work. */
    boolean undo(RevocableRequest request, WriteSet.Mark mark) {
        Request running = server.admission.running;
        if (lastCaller != request.caller
                || lastCallerSince > request.number
                || (running != null && !running.isAbandoned())
                || wasSeenByAnotherBranch(request)) {
            return false;
        }
        // Parallel calls are undone one call after another, which need not be the order of their requests here.
        for (RevocableRequest later = revocable; later != null && later != request; later = later.previous) {
            later.orphaned = true;
            request.caller.countOrphans(1);
        }
        revocable = request.previous;
        workspace.writes.rollBackTo(mark);
        return true;
    }

    private boolean wasSeenByAnotherBranch(RevocableRequest request) {
        ForkLink own = request.fork == null ? null : request.fork.liveBranch();
        if (own == null || visits == null) {
            return false;
        }
        for (int i = visits.size() - 1; i >= 0 && visits.get(i).lastRequest > request.number; i--) {
            ForkLink other = visits.get(i).fork.liveBranch();
            if (other != null && other != own) {
                return true;
            }
        }
        return false;
    }

    @Override
    public void release() {
        server.admission.release();
    }

    @Override
    public Workspace workspace() {
        return workspace;
    }

    /** A one-way request keeps its place for its rerun, so nobody would gain from its rollback. */
    @Override
    public @Nullable Demand demand(Predicate<Descriptor> ignored) {
        return isOneWay ? null : server.admission.demand(ignored);
    }

    @Override
    public @Nullable Reservation reservation() {
        return isOneWay ? null : new ServerReservation(server, firstDeadline);
    }

    @Override
    public String toString() {
        return server.toString();
    }
}
