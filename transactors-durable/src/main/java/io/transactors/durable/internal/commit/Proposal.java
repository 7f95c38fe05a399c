package io.transactors.durable.internal.commit;

import io.transactors.durable.internal.form.Key;
import io.transactors.durable.internal.handling.Change;
import io.transactors.durable.internal.handling.Version;
import io.transactors.durable.internal.lane.Job;
import io.transactors.durable.internal.sql.Marker;
import io.transactors.durable.internal.sql.Tables;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What one group has read and wants to change. With no changes, it only asks whether the reads are current. */
final class Proposal extends Job {
    final Map<Key, Version> reads;
    final List<Change> changes;
    final Map<Key, Version> states = new HashMap<>(4);
    final long age;
    final long size;

    /** Whether it read a state whose commit was still queued. */
    boolean followsQueued;

    // Written before the job finishes.
    @Nullable
    Outcome outcome;

    @Nullable
    Marker marker;

    private final Commits commits;

    Proposal(Commits commits, Map<Key, Version> reads, List<Change> changes, long age) {
        this.commits = commits;
        this.reads = reads;
        this.changes = changes;
        this.age = age;
        long bytes = 0;
        for (Change change : changes) {
            bytes += change.size();
            if (change instanceof Change.SetState set) {
                states.put(set.key(), set.version());
            }
        }
        this.size = bytes;
    }

    boolean isCheck() {
        return changes.isEmpty();
    }

    boolean restsOnLostState() {
        for (Version read : reads.values()) {
            if (read.isLost()) {
                return true;
            }
        }
        return false;
    }

    void end(Outcome result) {
        outcome = result;
        commits.account(this, result);
        finish();
    }

    @Override
    protected Object kind() {
        return Proposal.class;
    }

    @Override
    protected void run(Tables tables, List<Job> jobs) throws SQLException {
        new SharedCommit(commits, tables)
                .run(jobs.stream().map(Proposal.class::cast).toList());
    }

    @Override
    protected boolean isHarmless() {
        return isCheck();
    }

    @Override
    protected void abandoned() {
        commits.states.cache.lost(states);
    }
}
