package io.transactors.merge;

import io.transactors.internal.merging.Delta;
import io.transactors.internal.merging.MergeCell;

/** A {@code long} to which blocks add without conflict. It wraps around as a {@code long} does. */
public final class Counter {
    private final MergeCell<Addition> cell = new MergeCell<>("Counter", null);

    /** A counter at zero. */
    public Counter() {}

    /** Adds {@code delta}, which may be negative, when the block commits. Conflicts with no other update. */
    public void add(long delta) {
        cell.update(new Addition(delta));
    }

    /** The count, with this block's additions. Validated in {@code atomic}, from the snapshot in {@code eventually}. */
    public long get() {
        return cell.readBits();
    }

    /** The name that errors use, not the count: printing is not a read. */
    @Override
    public String toString() {
        return cell.toString();
    }

    private record Addition(long amount) implements Delta<Addition> {
        @Override
        public boolean isArithmetic() {
            return true;
        }

        @Override
        public Addition followedBy(Addition later) {
            return new Addition(amount + later.amount);
        }

        @Override
        public long applyToBits(long bits) {
            return bits + amount;
        }
    }
}
