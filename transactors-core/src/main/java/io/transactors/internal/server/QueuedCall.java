package io.transactors.internal.server;

import io.transactors.internal.graph.Dependencies;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Failures;
import io.transactors.internal.waiting.Blocked;
import io.transactors.internal.waiting.WaitGraph;
import io.transactors.internal.waiting.WaitTarget;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** A request's wait for a server that another request is using or another group holds. */
final class QueuedCall implements Admission.Place, WaitTarget {
    /** Cuts a patient spin short: until it queues, a caller that holds other servers is in no search for cycles. */
    private static final int SPINS = 100;

    private final Request request;
    private final Admission admission;
    private final Thread thread = Thread.currentThread();

    /** This, or the letter whose place the request uses. */
    private final Admission.Place place;

    /** Letters posted later than this were not sent by the caller's thread, so a caller that keeps losing may pass them. */
    private final long waitsSince;

    /** The session that the request has been let into. */
    private volatile @Nullable ServerTransaction joined;

    QueuedCall(Request request, Admission.@Nullable Place reserved) {
        this.request = request;
        this.admission = request.server.admission;
        this.place = reserved == null ? this : reserved;
        this.waitsSince = request.txn.hasLost() ? request.txn.history().age().birth() : Long.MAX_VALUE;
    }

    void await() {
        refuseReentry();
        try (Blocked blocked = new Blocked(request.txn, Blocked.Kind.CALL, this)) {
            if (place != this) {
                sleep(blocked);
            } else if (!spin(blocked)) {
                queue(blocked);
            }
        }
    }

    private boolean spin(Blocked blocked) {
        for (int i = 0; i < SPINS && blocked.spin(); i++) {
            ServerTransaction open = admission.session;
            if (admission.running == null && (open == null || open.owner == request.caller) && request.tryEnter(null)) {
                return true;
            }
        }
        return false;
    }

    private void queue(Blocked blocked) {
        admission.enqueue(this, WaitGraph.holdsAServer(request.caller));
        try {
            if (request.server.oneWayThread() == WaitGraph.threadOf(request.caller)) {
                admission.promote(this); // a hook or a dead-letter handler: the letters ahead need this very thread
            }
            sleep(blocked);
        } finally {
            admission.dequeue(this);
        }
        if (request.number == 1) {
            WaitGraph.wakeCallsNeededBy(request.caller); // they can be served now, wherever they are in the queue
        }
    }

    private void sleep(Blocked blocked) {
        try {
            while (!request.tryEnter(place)) {
                if (!joinHoldersGroup()) {
                    breakCycleOfHandlers();
                    blocked.park(Deadline.NEVER);
                }
            }
        } finally {
            if (joined != null) {
                admission.leaveFellows(this);
                for (Request outer = request.outer; outer != null; outer = outer.outer) {
                    outer.blockedOn = null;
                }
            }
        }
    }

    private void refuseReentry() {
        if (isOuter(admission.running)) {
            throw Failures.callFromOwnHandler(request.server);
        }
        ServerTransaction open = admission.session;
        if (open != null
                && open.owner != request.caller
                && WaitGraph.threadOf(open.owner) == WaitGraph.threadOf(request.caller)) {
            throw Failures.callFromRollbackHook(request.server);
        }
    }

    private boolean isOuter(@Nullable Request running) {
        for (Request outer = request.outer; outer != null; outer = outer.outer) {
            if (outer == running) {
                return true;
            }
        }
        return false;
    }

    /** If the holder cannot finish without this caller, waiting would never end: they become one group. */
    private boolean joinHoldersGroup() {
        ServerTransaction open = admission.session;
        if (open == null || open == joined || !WaitGraph.needs(open.owner, request.caller)) {
            return false;
        }
        request.txn.unlessAbandoned(() -> {
            if (Dependencies.tie(open.owner, request.caller)) {
                if (joined != null) {
                    admission.leaveFellows(this);
                }
                admission.admit(open, request.caller, this);
                joined = open;
            }
        });
        return joined == open;
    }

    /** Handlers of one group, on different threads, may each wait for the other's server. */
    private void breakCycleOfHandlers() {
        if (request.outer == null || joined == null) {
            return;
        }
        for (Request outer = request.outer; outer != null; outer = outer.outer) {
            outer.blockedOn = admission;
        }
        Set<Admission> passed = new HashSet<>();
        for (Admission next = admission; next != null && passed.add(next); ) {
            Request running = next.running;
            if (isOuter(running)) {
                throw request.txn.signal(RollbackCause.SELF_ROLLBACK);
            }
            next = running == null ? null : running.blockedOn;
        }
    }

    @Override
    public List<Descriptor> holders(Descriptor waiter) {
        ServerTransaction open = admission.session;
        if (open != null) {
            return open == joined ? List.of() : List.of(open.owner);
        }
        // The letters ahead wait for their thread, which may be blocked in a hook of the last one.
        Descriptor hook =
                admission.hasLetterPostedBy(Long.MAX_VALUE) ? Blocked.on(request.server.oneWayThread()) : null;
        return hook == null || hook == waiter ? List.of() : List.of(hook);
    }

    private boolean mayGoFirst() {
        return !admission.hasLetterPostedBy(waitsSince);
    }

    /** A letter keeps its place for its rerun, and a hook keeps the letters' thread. */
    @Override
    public boolean isClearedByRollbackOf(Descriptor holder) {
        return (admission.session != null && !holder.handlesOneWay()) || mayGoFirst();
    }

    @Override
    public void promote(boolean evenPastLetters) {
        if (evenPastLetters || mayGoFirst()) {
            admission.promote(place);
        }
    }

    @Override
    public void wake() {
        LockSupport.unpark(thread);
    }

    @Override
    public String toString() {
        return request.server.toString();
    }
}
