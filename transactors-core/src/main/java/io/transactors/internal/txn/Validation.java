package io.transactors.internal.txn;

import io.transactors.internal.cell.Cell;
import io.transactors.internal.cell.Cells;
import io.transactors.internal.cell.Clock;
import io.transactors.internal.cell.ReadSet;
import io.transactors.internal.cell.Workspace;
import io.transactors.internal.cell.Write;
import io.transactors.internal.cell.WriteSet;
import io.transactors.internal.support.Deadline;
import org.jspecify.annotations.Nullable;

/** Keeps a run's view consistent: checks that its reads still hold, and moves its snapshot forward if they do. */
public final class Validation {
    /** A doomed run is stopped within this many operations, or as many as it has read, which keeps the cost linear. */
    static final int INTERVAL = 512;

    private Validation() {}

    /**
     * Where an operation goes when the run's budget is spent. A run that has claims or watches its deadline has no budget,
     * and always comes here.
     */
    static void checkpoint(Txn txn, @Nullable Cell cell, boolean reading, boolean writing) {
        txn.budget = 0;
        txn.ensureLive();
        int interval = Math.max(INTERVAL, txn.size() + borrowedCount(txn));
        Extras extras = txn.extras;
        if (extras == null || (extras.claim == null && !extras.watchesDeadline)) {
            txn.validate();
            txn.budget = interval;
            return;
        }
        Claim claim = extras.claim;
        if ((claim != null && claim.takeNotice()) || ++extras.operationsSinceValidation >= interval) {
            extras.operationsSinceValidation = 0;
            txn.validate();
        } else if (extras.watchesDeadline && Deadline.hasPassed(txn.deadline)) {
            txn.validate(); // throws
        }
        if (claim != null && cell != null && reading) {
            Claims.touch(txn, claim, cell, true);
        }
        if (claim != null && cell != null && writing) {
            Claims.touch(txn, claim, cell, false);
        }
    }

    static int borrowedCount(Txn txn) {
        return txn.extras == null ? 0 : txn.extras.borrowed.size();
    }

    /** Reads a cell that may be locked or newer than the snapshot. The usual read tries first, without this loop. */
    public static Write readLate(Txn txn, Cell cell) {
        Write contents = new Write();
        while (true) {
            long word = Cells.word(cell);
            contents.value = Cells.value(cell);
            contents.bits = Cells.bits(cell);
            if (txn.tryRecord(cell, word)) {
                return contents;
            }
            catchUp(txn, cell);
        }
    }

    /** Makes {@code cell} readable, or ends the run. */
    private static void catchUp(Txn txn, Cell cell) {
        long version = Wait.untilUnlocked(txn, cell);
        if (version > txn.snapshot) {
            extend(txn);
            if (version > txn.snapshot) {
                throw txn.conflictOn(cell);
            }
        }
    }

    public static void extend(Txn txn) {
        // The clock is read first: every commit up to it has locked its cells by now, so the check below meets it.
        long now = Clock.now();
        if (now == txn.snapshot && !txn.isPinned()) {
            return;
        }
        for (Cell cell = firstDoubtful(txn); cell != null; cell = firstDoubtful(txn)) {
            settle(txn, cell, txn.snapshot);
        }
        txn.snapshot =
                txn.sharedIfAny() == null ? now : Math.max(txn.snapshot, Math.min(now, txn.shared().snapshotLimit));
    }

    /** Brings the snapshot up to date for the last time: from now on the run also sees things that have no version. */
    public static void pin(Txn txn) {
        txn.revalidate();
        ForkState shared = txn.shared();
        txn.exclusively(() -> {
            if (!shared.isPinned()) {
                // A limit that stops extension at once, then the real one, so that no fork can slip in between.
                shared.snapshotLimit = txn.snapshot;
                shared.snapshotLimit = Clock.now();
            }
        });
        extend(txn);
    }

    /** Makes reads that were consistent at {@code theirSnapshot} count as this run's. */
    public static void borrow(Txn txn, ReadSet theirs, long theirSnapshot) {
        if (theirSnapshot > txn.snapshot) {
            extend(txn);
        }
        if (theirSnapshot != txn.snapshot) {
            long bound = Math.min(theirSnapshot, txn.snapshot);
            for (Cell cell = theirs.firstDoubtful(bound, null);
                    cell != null;
                    cell = theirs.firstDoubtful(bound, null)) {
                settle(txn, cell, bound);
            }
        }
        txn.extras().borrowed.addAll(theirs);
        Claim claim = txn.claim();
        if (claim != null) {
            claim.watchAll(theirs);
        }
    }

    /** Ends {@code leader}'s run if something that {@code member} has read has changed. Does not wait. */
    public static void requireCurrent(Txn member, Txn leader) {
        Cell cell = firstDoubtfulOwn(member, null);
        if (cell != null && isNewer(cell, member.snapshot)) {
            throw leader.conflictOn(cell);
        }
    }

    /** A locked cell is not yet a conflict: its commit may fail, or store the same value. */
    private static void settle(Txn txn, Cell cell, long snapshot) {
        if (isNewer(cell, snapshot) || Wait.untilUnlocked(txn, cell) > snapshot) {
            throw txn.conflictOn(cell);
        }
    }

    public static boolean isNewer(Cell cell, long snapshot) {
        return (Cells.word(cell) & ~Cells.LOCKED) > snapshot;
    }

    /** As {@link ReadSet#firstDoubtful}, over all that counts as read, including what a fork's caller has read. */
    static @Nullable Cell firstDoubtful(Txn txn) {
        Cell cell = firstDoubtfulOwn(txn, null);
        ForkLink fork = txn.fork();
        return cell == null && fork != null ? fork.firstDoubtfulOfCaller(txn) : cell;
    }

    public static @Nullable Cell firstDoubtfulOwn(Txn txn, @Nullable WriteSet held) {
        Extras extras = txn.extras;
        if (extras == null) {
            return txn.firstDoubtful(txn.snapshot, held);
        }
        Cell cell = extras.borrowed.firstDoubtful(txn.snapshot, held);
        for (Workspace space = extras.workspace; cell == null && space != null; space = space.outer) {
            cell = space.reads.firstDoubtful(txn.snapshot, held);
        }
        return cell;
    }
}
