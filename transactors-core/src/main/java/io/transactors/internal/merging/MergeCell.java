package io.transactors.internal.merging;

import io.transactors.internal.block.Blocks;
import io.transactors.internal.cell.Cells;
import io.transactors.internal.cell.Clock;
import io.transactors.internal.cell.PendingUpdate;
import io.transactors.internal.cell.VersionedCell;
import io.transactors.internal.cell.Write;
import io.transactors.internal.rerun.Settings;
import io.transactors.internal.txn.Claim;
import io.transactors.internal.txn.Claims;
import io.transactors.internal.txn.Commutes;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Validation;
import io.transactors.internal.txn.Wait;
import org.jspecify.annotations.Nullable;

/**
 * The cell of a mergeable object. A run never assigns it: it keeps one delta, which the commit applies to the newest
 * contents, and which a read applies to the contents that the run sees.
 *
 * @param <D> the type of its deltas
 */
public final class MergeCell<D extends Delta<D>> extends VersionedCell {
    private static final Snapshot.Contents EMPTY = new Snapshot.Contents(null, 0);

    private final String kind;

    /** Snapshots older than the cell read {@link #initial}, so they need keep no cell alive that came after them. */
    private final long birth = Clock.now();

    private final Snapshot.Contents initial;

    public MergeCell(String kind, @Nullable Object initialValue) {
        super(initialValue);
        this.kind = kind;
        this.initial = initialValue == null ? EMPTY : new Snapshot.Contents(initialValue, 0);
    }

    /** Adds to the current block's delta, or commits at once outside a block. */
    public void update(D delta) {
        Txn txn = Txn.current();
        if (txn == null) {
            Blocks.run(Settings.DEFAULT, () -> update(delta));
            return;
        }
        txn.step();
        D earlier = ownDelta(txn);
        PendingUpdate pending = PendingUpdate.append(
                null, earlier == null ? delta : combine(txn, earlier, delta), Commutes.authorOf(txn, delta));
        txn.writes.open(this).pending = pending;
    }

    /** The current block's updates, or null if there is no block or it has made none. */
    public @Nullable D ownDelta() {
        Txn txn = Txn.current();
        if (txn == null) {
            return null;
        }
        txn.step();
        return ownDelta(txn);
    }

    @SuppressWarnings("unchecked") // only update() makes this cell's entry, and it leaves one node
    private @Nullable D ownDelta(Txn txn) {
        Write entry = txn.writes.find(this);
        return entry == null || entry.pending == null ? null : (D) entry.pending.update;
    }

    /** Sealed, as at commit, because it may run users' code. */
    private D combine(Txn txn, D earlier, D later) {
        int budget = txn.budget;
        txn.budget = 0;
        txn.sealed = true;
        try {
            return earlier.followedBy(later);
        } finally {
            txn.sealed = false;
            txn.budget = budget;
        }
    }

    /** Reads the bits, with the current block's updates. */
    public long readBits() {
        Txn txn = Txn.current();
        if (txn == null) {
            return Cells.committedBits(this);
        }
        long base = read(txn).bits();
        D own = ownDelta(txn);
        return own == null ? base : own.applyToBits(base);
    }

    /** Reads the object, with the current block's updates. */
    public @Nullable Object readValue() {
        Txn txn = Txn.current();
        return txn == null
                ? Cells.committedValue(this)
                : Commutes.preview(txn, this, read(txn).value());
    }

    /** Reads the object, without the current block's updates. */
    public @Nullable Object readBase() {
        Txn txn = Txn.current();
        return txn == null ? Cells.committedValue(this) : read(txn).value();
    }

    /** The object that an update rests on: the snapshot's if there is one, or else the newest. This is not a read. */
    public @Nullable Object observe() {
        Txn txn = Txn.current();
        if (txn == null) {
            return Cells.committedValue(this);
        }
        txn.step();
        Snapshot snapshot = Eventually.snapshotOf(txn);
        return (snapshot == null ? newest(txn) : in(snapshot, txn)).value();
    }

    /** Whether a read at this point keeps the block from committing once the cell has changed. */
    public boolean readsAreValidated() {
        Txn txn = Txn.current();
        return txn != null && Eventually.snapshotOf(txn) == null;
    }

    private Snapshot.Contents read(Txn txn) {
        txn.step();
        Snapshot snapshot = Eventually.snapshotOf(txn);
        if (snapshot != null) {
            snapshot.reads.add(this);
            return in(snapshot, txn);
        }
        Claim claim = txn.claim();
        if (claim != null) {
            Claims.touch(txn, claim, this, true);
        }
        Write contents = Validation.readLate(txn, this);
        return new Snapshot.Contents(contents.value, contents.bits);
    }

    private Snapshot.Contents newest(Txn txn) {
        while (true) {
            long seen = Wait.untilUnlocked(txn, this);
            Snapshot.Contents contents = new Snapshot.Contents(Cells.value(this), Cells.bits(this));
            if (Cells.word(this) == seen) {
                return contents;
            }
        }
    }

    private Snapshot.Contents in(Snapshot snapshot, Txn txn) {
        long time = snapshot.time();
        if (time < birth) {
            return initial;
        }
        while ((Cells.word(this) & ~Cells.LOCKED) <= time) {
            // The commit that holds the lock may have ticked before the snapshot was taken, so it is waited for.
            long seen = Wait.untilUnlocked(txn, this);
            Snapshot.Contents contents = new Snapshot.Contents(Cells.value(this), Cells.bits(this));
            if (seen <= time && Cells.word(this) == seen) {
                return contents;
            }
        }
        Snapshot.Contents replaced = snapshot.replaced(this);
        if (replaced == null) {
            throw txn.conflictOn(this);
        }
        return replaced;
    }

    @Override
    protected void replacing(@Nullable Object oldValue, long oldBits, long oldVersion, long newVersion) {
        Snapshot.preserve(this, oldValue, oldBits, Math.max(oldVersion, birth), newVersion);
    }

    @Override
    public String toString() {
        return kind + " #" + Integer.toHexString(Cells.hash(this));
    }
}
