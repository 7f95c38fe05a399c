package io.transactors.merge;

import io.transactors.internal.merging.Delta;
import io.transactors.internal.merging.MergeCell;
import org.jspecify.annotations.Nullable;

/**
 * A value of which the last writer wins: the block that commits last or, in a group, the last in its order. Null is a
 * value. Changes made inside a stored object are not rolled back, so store immutable ones.
 *
 * @param <T> the type of the value
 */
public final class Register<T> {
    private final MergeCell<Replacement> cell = new MergeCell<>("Register", null);

    /** A register that holds null. */
    public Register() {}

    /** Stores {@code value} when the block commits. Conflicts with no other update. */
    public void set(@Nullable T value) {
        cell.update(new Replacement(value));
    }

    /**
     * The value that this block has set, which conflicts with nothing. If it has set none, the committed one: validated
     * in {@code atomic}, from the snapshot in {@code eventually}.
     */
    @SuppressWarnings("unchecked") // the cell holds only values of T
    public @Nullable T get() {
        Replacement own = cell.ownDelta();
        return (T) (own == null ? cell.readBase() : own.value);
    }

    /** The name that errors use, not the value: printing is not a read. */
    @Override
    public String toString() {
        return cell.toString();
    }

    private record Replacement(@Nullable Object value) implements Delta<Replacement> {
        @Override
        public Replacement followedBy(Replacement later) {
            return later;
        }

        @Override
        public @Nullable Object applyToValue(@Nullable Object old) {
            return value;
        }
    }
}
