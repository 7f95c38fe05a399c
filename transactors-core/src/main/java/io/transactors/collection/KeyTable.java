package io.transactors.collection;

import io.transactors.internal.cell.Cell;
import io.transactors.internal.cell.Cells;
import io.transactors.internal.cell.Named;
import io.transactors.internal.cell.Update;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.txn.Commutes;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.Retry;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Wait;
import io.transactors.stm.Stm;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The transactional core of a map: one cell for each key, after Bronson, Casper, Chafi and Olukotun, "Transactional
 * Predication".
 *
 * <p>A run that finds a key present just reads its cell: the cell can leave the index only after a removal, which
 * invalidates that read. A run that finds a key absent holds the cell until it ends, so that an insertion writes the
 * cell it has read. Every write follows a read of the same cell.
 */
final class KeyTable {
    private static final String NULL_KEY = "The key of a TMap or the element of a TSet cannot be null";
    private static final long ONE_CHANGE = 1L << Integer.SIZE;
    private static final Update INSERTED = new Addition(ONE_CHANGE + 1);
    private static final Update REMOVED = new Addition(ONE_CHANGE - 1);

    private final KeyIndex index = new KeyIndex();

    /** The size in the low half. The high half counts changes, so that swapping one key for another shows too. */
    private final Cell membership = new Membership();

    @Nullable
    Object get(@Nullable Object key) {
        Objects.requireNonNull(key, NULL_KEY);
        KeyCell cell = index.find(key);
        Txn txn = Txn.current();
        if (txn == null) {
            return cell == null ? null : Cells.committedValue(cell);
        }
        Object value = cell == null ? null : txn.read(cell);
        return value != null ? value : txn.read(held(txn, key, cell));
    }

    /** Stores {@code value}, or removes the key if it is null, and returns what was there. */
    @SuppressWarnings({"ReferenceEquality", "NullAway"}) // a block's result may be null
    @Nullable
    Object set(@Nullable Object key, @Nullable Object value) {
        Objects.requireNonNull(key, NULL_KEY);
        Txn txn = Txn.current();
        if (txn == null) {
            return Stm.atomic(() -> set(key, value));
        }
        KeyCell cell = index.find(key);
        Object old = cell == null ? null : txn.read(cell);
        if (cell == null || old == null) {
            cell = held(txn, key, cell);
            old = txn.read(cell);
        }
        if (old == value) {
            return old; // only a read
        }
        if (old == null) {
            changeMembership(txn, cell, value, INSERTED, new Insertion(cell, key));
        } else if (value == null) {
            changeMembership(txn, cell, null, REMOVED, new Removal(cell, KeyIndex.stripeOf(key)));
        } else {
            txn.write(cell, value);
        }
        return old;
    }

    /** Behind a savepoint, since a timeout can strike between the steps and the block may catch it. */
    private void changeMembership(Txn txn, KeyCell cell, @Nullable Object value, Update count, Effect effect) {
        Stm.atomic(() -> {
            txn.perform(effect);
            txn.write(cell, value);
            txn.commute(membership, count);
        });
    }

    @SuppressWarnings("ReferenceEquality")
    private KeyCell held(Txn txn, Object key, @Nullable KeyCell found) {
        Object run = txn.shared();
        if (found != null && found.holder == run) {
            return found;
        }
        Lookup lookup = new Lookup(key, run);
        txn.performLasting(lookup); // a read outlives its savepoint, and so must the hold
        KeyCell cell = Objects.requireNonNull(lookup.cell);
        if (txn.isPinned() && Wait.untilUnlocked(txn, cell) > txn.snapshot()) {
            // The run is lost. Losing it on the size lets a starved block claim that, and so hold off all removals.
            txn.readBits(membership);
        }
        return cell;
    }

    int size() {
        Txn txn = Txn.current();
        return (int) (txn == null ? Cells.committedBits(membership) : txn.readBits(membership));
    }

    /** Weakly consistent, and with some cells of absent keys. */
    Collection<KeyCell> indexedCells() {
        return index.cells();
    }

    /** The cells of the keys that the run sees. It reads the membership alone, so new values do not disturb it. */
    List<KeyCell> presentCells(Txn txn) {
        List<KeyCell> present = new ArrayList<>(size());
        for (KeyCell cell : index.cells()) {
            Wait.untilUnlocked(txn, cell); // waits within the block's deadline, which committedValue does not know
            if (Commutes.preview(txn, cell, Cells.committedValue(cell)) != null) {
                present.add(cell);
            }
        }
        // The walk saw the newest keys. They are the snapshot's only if none has come or gone since.
        if (Wait.untilUnlocked(txn, membership) > txn.snapshot()) {
            txn.revalidate();
            throw txn.signal(RollbackCause.CONFLICT);
        }
        return present;
    }

    private static final class Membership extends Cell implements Named {
        Membership() {
            super(null, 0);
        }

        @Override
        public String name() {
            return "the size of a TMap or TSet";
        }
    }

    private record Addition(long amount) implements Update {
        @Override
        public boolean isArithmetic() {
            return true;
        }

        @Override
        public long applyToBits(long bits) {
            return bits + amount;
        }

        @Override
        public @Nullable Update absorb(Update next) {
            return next instanceof Addition other ? new Addition(amount + other.amount) : null;
        }
    }

    /** A run's hold on the cell of a key that it found absent. */
    private final class Lookup implements Effect {
        private final Object key;
        private final Object run;
        private @Nullable KeyCell cell;

        Lookup(Object key, Object run) {
            this.key = key;
            this.run = run;
        }

        @Override
        public void apply() {
            cell = index.hold(key);
            cell.holder = run;
        }

        /** An insertion must write this very cell to wake the block, so the sleep takes a hold of its own. */
        @Override
        public void beforeSleep(Retry retry) {
            KeyCell watched = cell;
            if (watched != null) {
                watched.hold();
                retry.afterSleep(() -> index.release(watched));
            }
        }

        @Override
        public void undo() {
            if (cell != null) { // null if the key's equals or hashCode threw
                release(cell);
            }
        }

        @Override
        public void committed() {
            if (cell != null) {
                release(cell);
            }
        }

        @SuppressWarnings("ReferenceEquality")
        private void release(KeyCell held) {
            if (held.holder == run) {
                held.holder = null;
            }
            index.release(held);
        }
    }

    /** Takes the hold that a present key has on its cell: before the commit, since a removal may follow it at once. */
    private final class Insertion implements Effect {
        private final KeyCell cell;
        private final Object key;

        Insertion(KeyCell cell, Object key) {
            this.cell = cell;
            this.key = key;
        }

        @Override
        public void apply() {
            cell.hold();
            cell.key = key;
        }

        @Override
        public void undo() {
            index.release(cell);
        }
    }

    private final class Removal implements Effect {
        private final KeyCell cell;
        private final int stripe;

        Removal(KeyCell cell, int stripe) {
            this.cell = cell;
            this.stripe = stripe;
        }

        @Override
        public void committed() {
            index.releaseRemoved(cell, stripe);
        }
    }
}
