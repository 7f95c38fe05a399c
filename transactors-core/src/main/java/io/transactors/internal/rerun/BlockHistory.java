package io.transactors.internal.rerun;

import io.transactors.internal.cell.Cell;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** What a block remembers from run to run. It is made when first needed; a block that commits at once has none. */
public final class BlockHistory {
    private static final int MOST_CULPRITS = 64;

    private final long birth;
    private @Nullable Age age;

    private int losses;
    public int blindRetries;

    /** Whether a run has lost a contest while it had a database connection, which makes each loss dear. */
    public boolean lostWithConnection;

    /** When the database first cost it a run, or zero. */
    public long firstLostToDatabase;

    /** The runs that it has lost to failures of the database which may not be mere contention. */
    public int doubtfulDatabaseLosses;

    /** How often it has given up a connection without being sure to have stood in another block's way. */
    public int letGoInVain;

    /** The cell at which an eager run last waited for an older writer. */
    public @Nullable Cell contested;

    /** A wait that the next run makes first, while it holds nothing. */
    public @Nullable Runnable beforeNextRun;

    /** Kept for the database or store that decides the block's commits. */
    public volatile @Nullable Object deciderLosses;

    /** What the rules for waiting have noted of the block. */
    private volatile @Nullable Object setbacks;

    private boolean lossExcused;
    private boolean rehearsed;
    private @Nullable Map<RollbackCause, Integer> lossesByCause;
    private @Nullable List<Cell> culprits;

    /** Deadlines of timed nested blocks that a rerun must keep, by their position in the run. Forks share them. */
    private @Nullable Map<Long, KeptDeadline> nestedDeadlines;

    public BlockHistory(long birth) {
        this.birth = birth;
    }

    public synchronized Age age() {
        if (age == null) {
            age = Age.bornAt(birth);
        }
        return age;
    }

    public int losses() {
        return losses;
    }

    public int losses(RollbackCause cause) {
        return lossesByCause == null ? 0 : lossesByCause.getOrDefault(cause, 0);
    }

    /** Cells that earlier runs lost on. A run with priority claims them before it starts. */
    public List<Cell> culprits() {
        return culprits == null ? List.of() : culprits;
    }

    synchronized @Nullable KeptDeadline takeDeadline(long position) {
        return nestedDeadlines == null ? null : nestedDeadlines.remove(position);
    }

    synchronized void keepDeadline(long position, KeptDeadline deadline) {
        if (nestedDeadlines == null) {
            nestedDeadlines = new HashMap<>();
        }
        nestedDeadlines.put(position, deadline);
    }

    public synchronized void forgetDeadlines() {
        nestedDeadlines = null;
    }

    public synchronized Object setbacks(Supplier<?> maker) {
        Object present = setbacks;
        if (present == null) {
            present = maker.get();
            setbacks = present;
        }
        return present;
    }

    public @Nullable Object setbacksIfAny() {
        return setbacks;
    }

    /** Has the next run make {@code wait} first, after any that it has been given already. */
    public void addWaitBeforeNextRun(Runnable wait) {
        Runnable earlier = beforeNextRun;
        beforeNextRun = earlier == null
                ? wait
                : () -> {
                    earlier.run();
                    wait.run();
                };
    }

    /** The rollback of the current run is no loss: it counts neither as an attempt nor towards priority. */
    public void excuseLoss() {
        lossExcused = true;
    }

    public boolean takeExcuse() {
        boolean excused = lossExcused;
        lossExcused = false;
        return excused;
    }

    /** Returns true the first time only. */
    public boolean rehearse() {
        boolean first = !rehearsed;
        rehearsed = true;
        return first;
    }

    public void lose(RollbackCause cause, @Nullable Cell culprit) {
        losses++;
        if (lossesByCause == null || culprits == null) {
            lossesByCause = new EnumMap<>(RollbackCause.class);
            culprits = new ArrayList<>();
        }
        lossesByCause.merge(cause, 1, Integer::sum);
        if (culprit != null && culprits.size() < MOST_CULPRITS && !culprits.contains(culprit)) {
            culprits.add(culprit);
        }
    }
}
