package io.transactors.internal.txn;

import io.transactors.internal.cell.Cell;
import io.transactors.internal.cell.ReadSet;
import io.transactors.internal.cell.Workspace;
import io.transactors.internal.cell.WriteSet;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.support.Deadline;
import java.lang.ref.WeakReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What a run needs beyond reads and writes. A plain run has none, and so pays for all of it with one null check. */
public final class Extras {
    /** A framework that keeps part of the run's state on its thread. */
    public interface Observer {
        /** A nested block, a branch or a request has begun. An effect performed now is undone with it. */
        void savepointBegan();

        /** Called on the run's thread. The result runs on a fork's. */
        <T extends @Nullable Object> Supplier<T> aroundFork(Supplier<T> task);
    }

    /** The block's own reads and writes. */
    public final Workspace own;

    /** Reads that servers made for this run. They are validated with its own, but ordered as the servers'. */
    public final ReadSet borrowed = new ReadSet();

    /** That of the handler that is running, or else {@link #own}. */
    public Workspace workspace;

    public @Nullable EffectLog effects;
    public @Nullable Participant participant;
    public @Nullable Claim claim;
    public @Nullable ForkState shared;

    /** Whoever sets it clears it, before the run ends. */
    public @Nullable Observer observer;

    /** Set if the run is a handler that works for a caller on another thread. */
    public @Nullable ForkLink fork;

    /** The cell that the run lost on. */
    public @Nullable Cell culprit;

    /** Numbers the timed steps of the run. */
    public long timedPosition;

    /** The earliest deadline of a nested block that has retried. */
    public long wakeBy = Deadline.NEVER;

    /** Set while a handler that its caller cannot leave works against a deadline. */
    public boolean watchesDeadline;

    /**
     * The participant of an earlier run, which a later one may be able to use. Weak, since it refers to its thread and to
     * users' objects.
     */
    public @Nullable WeakReference<Participant> spareParticipant;

    int operationsSinceValidation;
    private @Nullable WriteSet scratch;

    Extras(Txn txn) {
        own = new Workspace(txn, txn.writes);
        workspace = own;
    }

    @Nullable
    RollbackCause doom() {
        if (fork != null && fork.isAbandoned()) {
            return RollbackCause.DEPENDENCY;
        }
        if (claim != null && claim.isOusted()) {
            return RollbackCause.PRIORITY;
        }
        return participant == null ? null : participant.doom();
    }

    public void attach(Participant newParticipant) {
        participant = newParticipant;
        if (claim != null) {
            claim.participant = newParticipant;
        }
    }

    /** Whether others may be waiting for the run to let go of something. */
    public boolean concernsOthers() {
        return participant != null || effects != null || shared != null || claim != null;
    }

    /** An empty write set in which this thread may merge a group's writes. It is cleared with the run. */
    public WriteSet scratchWrites() {
        if (scratch == null) {
            scratch = new WriteSet();
        }
        return scratch;
    }

    void clear() {
        borrowed.clear();
        if (scratch != null) {
            scratch.clear();
        }
        effects = null;
        participant = null;
        claim = null;
        shared = null;
        culprit = null;
        timedPosition = 0;
        wakeBy = Deadline.NEVER;
    }
}
