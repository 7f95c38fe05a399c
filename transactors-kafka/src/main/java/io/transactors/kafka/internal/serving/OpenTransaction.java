package io.transactors.kafka.internal.serving;

import static java.util.Objects.requireNonNull;

import io.transactors.internal.events.StoreTally;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.common.errors.ProducerFencedException;

/**
 * Which partitions have work in a stream thread's transaction, and what is to follow its commit.
 *
 * <p>The thread's partitions share the transaction, but Streams recovers a corrupted one alone. It first commits the
 * others, with whatever that one has written; and during a rebalance it aborts without committing them, and they go on. The
 * first would repeat requests and the second lose them, so either commit is refused, and Streams then restores them all.
 */
final class OpenTransaction {
    private final StoreTally tally;
    private final Map<Integer, List<Runnable>> afterCommit = new HashMap<>();

    /** Partitions whose state has writes that were aborted. */
    private final Set<Integer> ahead = new HashSet<>();

    /** How often records were taken and their writes not finished. */
    private int unfinished;

    /** Whether it has writes of a partition whose offsets it will not have. */
    private boolean orphaned;

    OpenTransaction(StoreTally tally) {
        this.tally = tally;
    }

    void begin(int partition) {
        afterCommit.computeIfAbsent(partition, absent -> new ArrayList<>());
        unfinished++;
    }

    void end(int partition, List<Runnable> actions) {
        requireNonNull(afterCommit.get(partition)).addAll(actions);
        unfinished--;
    }

    /** The partition's processor is closed. If it has uncommitted work, Streams discards its state. */
    void closed(int partition) {
        ahead.remove(partition);
        if (afterCommit.remove(partition) != null) {
            orphaned = true;
            tally.conflicts.increment();
        }
    }

    void aborted() {
        ahead.addAll(afterCommit.keySet());
        tally.conflicts.add(afterCommit.size());
        afterCommit.clear();
        unfinished = 0;
        orphaned = false;
    }

    /** Throws what makes Streams drop all of the thread's partitions and join the group again. */
    void checkWhole() {
        if (unfinished > 0 || orphaned || !ahead.isEmpty()) {
            throw new ProducerFencedException(
                    "A transaction of " + tally.name() + " does not hold just what its partitions"
                            + " have done since their last commit, so they start again from there.");
        }
    }

    List<Runnable> committed() {
        List<Runnable> actions =
                afterCommit.values().stream().flatMap(List::stream).toList();
        afterCommit.clear();
        return actions;
    }
}
