package io.transactors.durable.internal.commit;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.transactors.durable.internal.lane.Link;
import io.transactors.durable.internal.sql.Marker;
import io.transactors.durable.internal.sql.Tables;
import io.transactors.internal.support.Deadline;
import io.transactors.stm.ClosedException;
import io.transactors.stm.ConnectionFailedException;
import io.transactors.stm.OutcomeUnknownException;
import io.transactors.stm.TransactionInterruptedException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeSet;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Numbers this node's commits, asks what became of one that was cut off, and deletes markers that nobody will need. */
final class Markers {
    /** How long the markers of a JVM that died, and those that bar a late commit, are kept. */
    static final long KEPT_MILLIS = TimeUnit.DAYS.toMillis(7);

    private static final long PAUSE_BETWEEN_QUESTIONS = MILLISECONDS.toNanos(50);

    private final Link link;
    private final long outcomeNanos;

    // Guarded by this.
    private final TreeSet<Long> open = new TreeSet<>();
    private final TreeSet<Long> doubted = new TreeSet<>();
    private long next = 1;
    private long firstUnpruned = 1;

    Markers(Link link, long outcomeNanos) {
        this.link = link;
        this.outcomeNanos = outcomeNanos;
    }

    synchronized Marker open() {
        open.add(next);
        return new Marker(link.node(), next++);
    }

    /** Keeps a marker that is still open from being pruned by this node. */
    synchronized void doubt(Marker marker) {
        doubted.add(marker.number());
    }

    synchronized void close(Marker marker) {
        open.remove(marker.number());
    }

    /**
     * Whether the commit happened. Neither an interrupt nor the block's timeout ends this wait, since both promise that
     * nothing was committed. {@code beganMillis} is a time of day before the commit.
     */
    boolean happened(Marker marker, long beganMillis) {
        link.tally().cutCommits.increment();
        long deadline = Deadline.after(outcomeNanos);
        boolean interrupted = false;
        try {
            while (true) {
                interrupted |= Thread.interrupted();
                try {
                    boolean happened = link.writer().call(tables -> tables.happened(marker), deadline);
                    if (!happened && System.currentTimeMillis() - beganMillis > KEPT_MILLIS / 2) {
                        throw unknown("this JVM was suspended for so long that the record of it may be gone", null);
                    }
                    return happened;
                } catch (ClosedException closed) {
                    throw unknown("the store was closed meanwhile", closed);
                } catch (ConnectionFailedException | TransactionInterruptedException failure) {
                    if (Deadline.hasPassed(deadline)) {
                        throw unknown("the database did not answer in time", failure);
                    }
                    LockSupport.parkNanos(PAUSE_BETWEEN_QUESTIONS);
                }
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private OutcomeUnknownException unknown(String why, @Nullable Throwable cause) {
        return new OutcomeUnknownException(
                "The connection of " + link.backend() + " failed during a commit, whose outcome is unknown because "
                        + why
                        + ". Memory is unchanged and the block was not run again. Read the stored state before"
                        + " repeating the work.",
                cause);
    }

    void prune(Tables tables) throws SQLException {
        List<long[]> ranges = new ArrayList<>();
        long end;
        synchronized (this) {
            end = open.isEmpty() ? next : open.first();
            if (end == firstUnpruned) {
                return;
            }
            long from = firstUnpruned;
            for (long kept : doubted.headSet(end)) {
                ranges.add(new long[] {from, kept - 1});
                from = kept + 1;
            }
            ranges.add(new long[] {from, end - 1});
        }
        tables.pruneMarkers(link.node(), ranges);
        synchronized (this) {
            firstUnpruned = end;
            doubted.headSet(end).clear();
        }
    }
}
