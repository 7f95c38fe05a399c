package io.transactors.merge;

import io.transactors.internal.merging.Delta;
import io.transactors.internal.merging.MergeCell;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A collection that only grows and keeps duplicates. A commit links the block's elements to it in constant time, however
 * many there are.
 *
 * @param <E> the type of the elements
 */
public final class Bag<E> {
    private final MergeCell<Chain> cell = new MergeCell<>("Bag", null);

    /** An empty bag. */
    public Bag() {}

    /** Adds {@code element}, which must not be null, when the block commits. Conflicts with no other update. */
    public void add(E element) {
        cell.update(new Chain(null, Objects.requireNonNull(element, "element")));
    }

    /**
     * An unmodifiable copy, in the order of commits and with this block's elements last. Each block's elements stand
     * together, as it added them. Validated in {@code atomic}, from the snapshot in {@code eventually}.
     */
    @SuppressWarnings("unchecked") // what is not a chain is an element
    public List<E> toList() {
        List<E> elements = new ArrayList<>();
        Deque<Chain> postponed = new ArrayDeque<>();
        Chain chain = (Chain) cell.readValue();
        while (chain != null) {
            if (chain.last instanceof Chain nested) {
                if (chain.earlier != null) {
                    postponed.push(chain.earlier);
                }
                chain = nested;
            } else {
                elements.add((E) chain.last);
                chain = chain.earlier != null ? chain.earlier : postponed.poll();
            }
        }
        Collections.reverse(elements);
        return Collections.unmodifiableList(elements);
    }

    /** The name that errors use, not the elements: printing is not a read. */
    @Override
    public String toString() {
        return cell.toString();
    }

    /** An immutable sequence, which serves as the state and as a delta. All versions share their links. */
    private static final class Chain implements Delta<Chain> {
        final @Nullable Chain earlier;

        /** One element, or a whole chain. */
        final Object last;

        Chain(@Nullable Chain earlier, Object last) {
            this.earlier = earlier;
            this.last = last;
        }

        @Override
        public Chain followedBy(Chain later) {
            return new Chain(this, later.earlier == null ? later.last : later);
        }

        @Override
        public Object applyToValue(@Nullable Object old) {
            return old == null ? this : ((Chain) old).followedBy(this);
        }
    }
}
