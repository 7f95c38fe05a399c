package io.transactors.merge;

import io.transactors.internal.merging.Delta;
import io.transactors.internal.merging.MergeCell;
import java.util.Objects;
import java.util.function.BinaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A mergeable object of your own: an immutable value, and a function that merges two such values into one. For example,
 * {@code Mergeable.of(0L, Math::max)} is a high-water mark.
 *
 * @param <T> the type of the state and of the contributions to it
 */
public final class Mergeable<T> {
    private final MergeCell<Contribution> cell;
    private final BinaryOperator<T> merge;

    private Mergeable(T initial, BinaryOperator<T> merge) {
        this.cell = new MergeCell<>("Mergeable", initial);
        this.merge = merge;
    }

    /**
     * A new object, which keeps a reference to {@code initial} for life.
     *
     * <p>{@code merge} gets the earlier value first. It must be associative, because a block's contributions are merged
     * with each other before they are merged into the state. If it is also commutative, the order of commits does not
     * matter. It may run more than once, on any thread and with the object locked: keep it short, change neither
     * argument, use no ref in it and do not return null. If it throws at commit, the block rolls back with that exception.
     */
    public static <T> Mergeable<T> of(T initial, BinaryOperator<T> merge) {
        return new Mergeable<>(Objects.requireNonNull(initial, "initial"), Objects.requireNonNull(merge, "merge"));
    }

    /** Merges {@code contribution} into the state when the block commits. Conflicts with no other update. */
    public void add(T contribution) {
        cell.update(new Contribution(Objects.requireNonNull(contribution, "contribution")));
    }

    /**
     * The state, with this block's contributions. Validated in {@code atomic}, from the snapshot in {@code eventually}.
     */
    public T get() {
        return state(cell.readValue());
    }

    /** The name that errors use, not the state: printing is not a read. */
    @Override
    public String toString() {
        return cell.toString();
    }

    @SuppressWarnings("unchecked") // the cell holds only values of T
    private T state(@Nullable Object value) {
        return (T) Objects.requireNonNull(value);
    }

    private T merged(T earlier, T later) {
        return Objects.requireNonNull(merge.apply(earlier, later), "The merge function of a Mergeable returned null");
    }

    private final class Contribution implements Delta<Contribution> {
        private final T value;

        Contribution(T value) {
            this.value = value;
        }

        @Override
        public Contribution followedBy(Contribution later) {
            return new Contribution(merged(value, later.value));
        }

        @Override
        public Object applyToValue(@Nullable Object old) {
            return merged(state(old), value);
        }
    }
}
