package io.transactors.internal.merging;

import io.transactors.internal.cell.Cell;
import io.transactors.internal.cell.Clock;
import io.transactors.internal.cell.ReadSet;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.Retry;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * The state of all mergeable objects at one clock value, open for one run.
 *
 * <p>Old versions belong to the snapshots that need them, not to the cells. A commit hands the contents that it replaces
 * to each open snapshot that would have read them. So a snapshot holds at most one version of a cell however often that
 * is written, and its versions become garbage when it closes, with no sweep and no further write.
 */
final class Snapshot implements Effect {
    private static final long UNSET = -1;

    /** Guards changes to the list of open snapshots, which is ordered by time. Commits walk the list without it. */
    private static final Object LINKS = new Object();

    private static volatile @Nullable Snapshot newest;

    /** What a cell held. */
    record Contents(@Nullable Object value, long bits) {}

    /** The cells read from this snapshot. They are never validated, but a retry waits for them. */
    final ReadSet reads = new ReadSet();

    private final AtomicLong time = new AtomicLong(UNSET);
    private final Map<Cell, Contents> replaced = new ConcurrentHashMap<>();

    /** Stays set after closing, so that a commit that stands here can walk on. */
    private volatile @Nullable Snapshot older;

    private @Nullable Snapshot newer;
    private boolean open;

    /** Gives a cell's contents to the snapshots in {@code [from, until)}. Called under its lock, after the tick. */
    static void preserve(Cell cell, @Nullable Object value, long bits, long from, long until) {
        Contents contents = null;
        for (Snapshot snapshot = newest; snapshot != null && snapshot.time() >= from; snapshot = snapshot.older) {
            if (snapshot.time() < until) {
                if (contents == null) {
                    contents = new Contents(value, bits);
                }
                snapshot.replaced.put(cell, contents);
            }
        }
    }

    /**
     * A snapshot joins the list and then reads the clock; a commit ticks and then reads the list. So a commit that misses
     * a snapshot is part of it. One that meets a snapshot between its two steps reads the clock for it, and need not wait.
     */
    long time() {
        if (time.get() == UNSET) {
            time.compareAndSet(UNSET, Clock.now());
        }
        return time.get();
    }

    /** What a cell held that has changed since. Null only if that commit ran out of memory as it published. */
    @Nullable
    Contents replaced(Cell cell) {
        return replaced.get(cell);
    }

    @Override
    public void apply() {
        synchronized (LINKS) {
            Snapshot previous = newest;
            older = previous;
            if (previous != null) {
                previous.newer = this;
            }
            open = true;
            newest = this;
            time();
        }
    }

    /** Closing twice does no harm. Only the run's own thread opens and closes. */
    void close() {
        if (!open) {
            return;
        }
        synchronized (LINKS) {
            open = false;
            Snapshot previous = older;
            if (previous != null) {
                previous.newer = newer;
            }
            if (newer == null) {
                newest = previous;
            } else {
                newer.older = previous;
            }
            newer = null;
        }
    }

    @Override
    public void beforeSleep(Retry retry) {
        retry.add(reads, time());
    }

    @Override
    public void undo() {
        close();
    }

    @Override
    public void committed() {
        close();
    }
}
