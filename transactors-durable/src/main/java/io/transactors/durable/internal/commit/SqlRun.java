package io.transactors.durable.internal.commit;

import static java.util.Objects.requireNonNull;

import io.transactors.durable.internal.form.Key;
import io.transactors.durable.internal.form.Texts;
import io.transactors.durable.internal.handling.Change;
import io.transactors.durable.internal.handling.RunView;
import io.transactors.durable.internal.handling.Version;
import io.transactors.internal.block.Decider;
import io.transactors.internal.block.Resources;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.sql.Lease;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.txn.Retry;
import io.transactors.internal.txn.Txn;
import io.transactors.stm.CommitOrderException;
import io.transactors.stm.ConnectionFailedException;
import io.transactors.stm.OutcomeUnknownException;
import io.transactors.stm.Resource;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One run's part in an SQL store. One of a group's parts absorbs the others, and the group's connection. */
public final class SqlRun extends RunView implements Decider {
    private final Commits commits;
    private final Txn owner;
    private final @Nullable BlockLosses earlierLosses;
    private final long began = Deadline.now();

    // The thread that commits the group writes these while this run's thread waits for it.
    private final List<SqlRun> parts = new ArrayList<>(List.of(this));
    private @Nullable Lease lease;
    private long ended;
    private volatile @Nullable Outcome loss;
    private volatile @Nullable ConnectionFailedException outage;

    SqlRun(Commits commits, Txn owner) {
        this.commits = commits;
        this.owner = owner;
        earlierLosses =
                Resources.lossesOf(owner) instanceof BlockLosses losses && losses.commits == commits ? losses : null;
    }

    @Override
    protected Version load(Txn txn, Key key) {
        try {
            return commits.states.get(txn, key);
        } catch (ConnectionFailedException failure) {
            outage = failure;
            throw failure;
        }
    }

    @Override
    public void confirm(Txn txn) {
        Map<Key, Version> reads = reads();
        if (reads.isEmpty()) {
            return;
        }
        ConnectionFailedException known = outage;
        if (known != null) {
            throw known; // rather than wait for the pool a second time
        }
        long now = Deadline.now();
        Outcome outcome;
        try {
            outcome = commits.submit(new Proposal(commits, reads, List.of(), Reservations.YOUNGEST), txn, () -> {});
        } catch (ConnectionFailedException failure) {
            outage = failure;
            throw failure;
        }
        if (outcome != Outcome.COMMITTED) {
            lose(outcome, now);
            throw txn.signal(RollbackCause.CONFLICT);
        }
    }

    @Override
    protected boolean missedAState() {
        return outage != null;
    }

    @Override
    protected boolean isOutage(Txn txn, Throwable failure) {
        return outage != null || isOutage(failure, txn.isPinned());
    }

    /** {@code mayBeOurs} says whether an SQL exception can have come from the store's database. */
    public boolean isOutage(Throwable failure, boolean mayBeOurs) {
        return commits.isClosed()
                || Texts.causes(failure).stream()
                        .anyMatch(cause -> cause instanceof ConnectionFailedException
                                || cause instanceof OutcomeUnknownException
                                || (mayBeOurs
                                        && cause instanceof SQLException sql
                                        && commits.link.backend().isOutage(sql)));
    }

    /** Whether the run lost because a request that it handled is no longer there for it. */
    public boolean lostItsRequest() {
        return loss == Outcome.REQUEST_GONE;
    }

    @Override
    public boolean absorb(Resource other) {
        if (other instanceof SqlRun part && part.commits == commits && (lease == null || part.lease == null)) {
            parts.addAll(part.parts);
            lease = lease == null ? part.lease : lease;
            return true;
        }
        if (other instanceof Lease connection
                && lease == null
                && connection.pool().source() == commits.link.backend().source()) {
            lease = connection;
            return true;
        }
        return false;
    }

    @Override
    public void commit() throws Resources.Transient {
        long now = Deadline.now();
        Outcome outcome = decide(requireNonNull(Txn.current()));
        if (outcome != Outcome.COMMITTED) {
            parts.forEach(part -> part.lose(outcome, now));
            throw new Resources.Transient(outcome == Outcome.CUT ? RollbackCause.DATABASE : RollbackCause.CONFLICT);
        }
    }

    private Outcome decide(Txn leader) throws Resources.Transient {
        Map<Key, Version> reads = new HashMap<>();
        Set<Key> usedBySeveral = new HashSet<>(0);
        List<Change> changes = new ArrayList<>();
        long age = Reservations.YOUNGEST;
        for (SqlRun part : parts) {
            if (part.restsOnUndoneState()) {
                throw new Resources.Transient(RollbackCause.SELF_ROLLBACK);
            }
            for (Map.Entry<Key, Version> read : part.reads().entrySet()) {
                Version other = reads.put(read.getKey(), read.getValue());
                if (other != null && other.stamp() != read.getValue().stamp()) {
                    return Outcome.STALE;
                }
                if (other != null) {
                    usedBySeveral.add(read.getKey());
                }
            }
            changes.addAll(part.changes());
            age = part.earlierLosses == null ? age : Math.min(age, part.earlierLosses.reservation.age);
        }
        Proposal proposal = new Proposal(commits, reads, changes, age);
        usedBySeveral.retainAll(proposal.states.keySet());
        if (!usedBySeveral.isEmpty()) {
            return refuseUnlessStale(leader, reads, usedBySeveral.iterator().next());
        }
        if (lease != null) {
            return commits.submitOn(lease, proposal, leader);
        }
        return reads.isEmpty() && changes.isEmpty()
                ? Outcome.COMMITTED
                : commits.submit(proposal, leader, () -> parts.forEach(SqlRun::leaveQueues));
    }

    private Outcome refuseUnlessStale(Txn leader, Map<Key, Version> reads, Key contested) {
        Outcome check =
                commits.submit(new Proposal(commits, reads, List.of(), Reservations.YOUNGEST), leader, () -> {});
        if (check != Outcome.COMMITTED) {
            return check;
        }
        throw new CommitOrderException(
                "In the group of " + leader.settings.describe() + ", one block changes " + contested
                        + " and another calls it. Separate blocks do not see each other's changes. Make both calls in one"
                        + " block, or send one of the requests.");
    }

    private void leaveQueues() {
        if (earlierLosses != null) {
            commits.reservations.leaveQueues(earlierLosses.reservation);
        }
    }

    private void lose(Outcome outcome, long time) {
        ended = time;
        loss = outcome;
    }

    @Override
    public void beforeSleep(Retry retry) {
        Map<Key, Version> reads = reads();
        if (!reads.isEmpty()) {
            retry.add(commits.sleepers.on(reads));
        }
    }

    @Override
    public void committed() {
        release();
    }

    @Override
    public void rollback() {
        Outcome outcome = loss;
        if (outcome == null) {
            release();
            return;
        }
        commits.link.tally().conflicts.increment();
        BlockLosses losses = earlierLosses == null ? new BlockLosses(commits) : earlierLosses;
        Set<Key> changed = keysEverSet();
        losses.add(outcome, reads().keySet(), changed, ended - began, Deadline.now() - ended, owner.isPinned());
        Resources.remember(owner, losses);
    }

    private void release() {
        if (earlierLosses != null) {
            commits.reservations.release(earlierLosses.reservation);
        }
    }

    @Override
    public String toString() {
        return commits.link.backend() + " (which commits only with one connection of its own database())";
    }
}
