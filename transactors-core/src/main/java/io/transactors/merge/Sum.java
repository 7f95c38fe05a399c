package io.transactors.merge;

import io.transactors.internal.merging.Delta;
import io.transactors.internal.merging.MergeCell;

/**
 * A {@code double} to which blocks add without conflict.
 *
 * <p>A block's terms are summed first, and the result is added at its commit. Each step rounds, so the last digits
 * depend on the order of commits. A sum that has become infinite or NaN never becomes finite again.
 */
public final class Sum {
    private final MergeCell<Addition> cell = new MergeCell<>("Sum", null);

    /** A sum of zero. */
    public Sum() {}

    /** Adds {@code term} when the block commits. Conflicts with no other update. */
    public void add(double term) {
        cell.update(new Addition(term));
    }

    /** The sum, with this block's terms. Validated in {@code atomic}, from the snapshot in {@code eventually}. */
    public double get() {
        return Double.longBitsToDouble(cell.readBits());
    }

    /** The name that errors use, not the sum: printing is not a read. */
    @Override
    public String toString() {
        return cell.toString();
    }

    private record Addition(double amount) implements Delta<Addition> {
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
            return Double.doubleToLongBits(Double.longBitsToDouble(bits) + amount);
        }
    }
}
