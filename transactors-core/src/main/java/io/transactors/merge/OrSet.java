package io.transactors.merge;

import io.transactors.internal.merging.Delta;
import io.transactors.internal.merging.MergeCell;
import io.transactors.merge.HashTrie.Entry;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * An observed-remove set: a remove cancels only the adds that its block has observed, so a concurrent add beats it. A
 * merge takes time in proportion to the elements that the block changed, and a removed element leaves nothing behind.
 *
 * <p>Elements must not be null, and their {@code equals} and {@code hashCode} must not change or use a ref. If {@code
 * equals} throws at commit, the block rolls back with that exception.
 *
 * @param <E> the type of the elements
 */
public final class OrSet<E> {
    private static final HashTrie<Object, Change> EMPTY = new HashTrie<>();

    /** Maps each element to its latest add. Commits are totally ordered, so who observed that one observed them all. */
    private final MergeCell<Changes> cell = new MergeCell<>("OrSet", EMPTY);

    /** An empty set. */
    public OrSet() {}

    /** Adds {@code element} when the block commits. Conflicts with no other update. */
    public void add(E element) {
        change(element, hash(element), new Add());
    }

    /**
     * Cancels this block's adds of {@code element}, and those it has observed: in {@code eventually} the ones in its
     * snapshot, and otherwise the ones committed before this call or before a later read of the set by this block.
     * Conflicts with no other update, and is not a read.
     */
    public void remove(E element) {
        int hash = hash(element);
        change(element, hash, new Remove(members(cell.observe()).get(element, hash)));
    }

    /**
     * Whether the set has {@code element}, with this block's changes. In {@code atomic} it is a validated read of the
     * whole set; in {@code eventually} it comes from the snapshot.
     */
    public boolean contains(E element) {
        int hash = hash(element);
        Changes own = changesForRead();
        HashTrie<Object, Change> base = members(cell.readBase());
        Change change = own == null ? null : own.byElement.get(element, hash);
        return (change != null ? change : base.get(element, hash)) instanceof Add;
    }

    /**
     * An unmodifiable copy, with this block's changes. Validated in {@code atomic}, from the snapshot in {@code
     * eventually}.
     */
    @SuppressWarnings("unchecked") // the keys are elements
    public Set<E> toSet() {
        changesForRead();
        Set<E> elements = new HashSet<>();
        members(cell.readValue()).forEach(entry -> elements.add((E) entry.key()));
        return Collections.unmodifiableSet(elements);
    }

    /** The name that errors use, not the elements: printing is not a read. */
    @Override
    public String toString() {
        return cell.toString();
    }

    private void change(E element, int hash, Change change) {
        cell.update(new Changes(EMPTY.with(new Entry<>(element, hash, change)), false));
    }

    /** A validated read observes every add before the block's commit, so none of them may undo one of its removes. */
    private @Nullable Changes changesForRead() {
        Changes own = cell.ownDelta();
        if (own != null && !own.observedAll && cell.readsAreValidated()) {
            cell.update(new Changes(EMPTY, true));
        }
        return own;
    }

    private static int hash(Object element) {
        return Objects.requireNonNull(element, "element").hashCode();
    }

    @SuppressWarnings("unchecked") // the cell holds nothing else
    private static HashTrie<Object, Change> members(@Nullable Object state) {
        return (HashTrie<Object, Change>) Objects.requireNonNull(state);
    }

    private sealed interface Change {}

    /** Its identity tells one add of an element from another. */
    private static final class Add implements Change {}

    private record Remove(@Nullable Change observed) implements Change {}

    /** A block's last change to each element. */
    private record Changes(HashTrie<Object, Change> byElement, boolean observedAll) implements Delta<Changes> {
        @Override
        public Changes followedBy(Changes later) {
            HashTrie<Object, Change> both = byElement;
            for (Entry<Object, Change> entry : later.entries()) {
                both = both.with(entry);
            }
            return new Changes(both, observedAll || later.observedAll);
        }

        @Override
        public Object applyToValue(@Nullable Object old) {
            HashTrie<Object, Change> members = members(old);
            for (Entry<Object, Change> entry : entries()) {
                if (!(entry.value() instanceof Remove remove)) {
                    members = members.with(entry);
                } else if (observedAll || members.get(entry.key(), entry.hash()) == remove.observed) {
                    members = members.without(entry.key(), entry.hash());
                }
            }
            return members;
        }

        private List<Entry<Object, Change>> entries() {
            List<Entry<Object, Change>> entries = new ArrayList<>(1);
            byElement.forEach(entries::add);
            return entries;
        }
    }
}
