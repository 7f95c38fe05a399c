package io.transactors.collection;

import io.transactors.stm.Stm;
import io.transactors.stm.TRef;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The linked list under a {@link TQueue}. Consumers write the head; producers write the tail and the empty slot that
 * ends the list. Each end counts for itself, so the two meet only when the list is empty or seems full.
 *
 * <p>A slot that leaves the list is cut off from it, or an iterator that somebody keeps would keep all later elements. An
 * iterator that comes to such a slot finds its place again by the links' numbers.
 *
 * <p>Call everything but the iterator inside a block.
 */
final class Chain<E> implements Iterable<E> {
    /** Compared by identity, which tells equal elements apart. */
    private static final class Link<E> {
        final E element;
        final TRef<@Nullable Link<E>> next;

        /** Grows along the list. */
        final long number;

        Link(E element, long number, @Nullable Link<E> next) {
            this.element = element;
            this.number = number;
            this.next = slot(next);
        }
    }

    private record Head<E>(TRef<@Nullable Link<E>> slot, long removed) {}

    /** Until {@code added} reaches {@code limit}, a producer knows that there is room without a look at the head. */
    private record Tail<E>(TRef<@Nullable Link<E>> slot, long added, long limit) {}

    /** What a slot holds once it has left the list. */
    private static final Link<?> CUT = new Link<>("cut", 0, null);

    private final int capacity;
    private final TRef<Head<E>> head;
    private final TRef<Tail<E>> tail;

    Chain(int capacity) {
        this.capacity = capacity;
        TRef<@Nullable Link<E>> end = slot(null);
        head = TRef.named("the head of a TQueue", new Head<>(end, 0));
        tail = TRef.named("the tail of a TQueue", new Tail<>(end, 0, capacity));
    }

    @SuppressWarnings("NullAway") // null is a value of a ref
    private static <E> TRef<@Nullable Link<E>> slot(@Nullable Link<E> link) {
        return TRef.named("a slot of a TQueue", link);
    }

    @SuppressWarnings("unchecked") // nobody asks for its element
    private void cut(TRef<@Nullable Link<E>> slot) {
        slot.set((Link<E>) CUT);
    }

    int size() {
        return (int) Math.min(Integer.MAX_VALUE, tail.get().added - head.get().removed);
    }

    boolean addLast(E element) {
        Tail<E> last = tail.get();
        long limit = last.added < last.limit ? last.limit : head.get().removed + capacity;
        if (last.added >= limit) {
            return false;
        }
        Link<E> link = new Link<>(element, last.added, null);
        last.slot.set(link);
        tail.set(new Tail<>(link.next, last.added + 1, limit));
        return true;
    }

    @Nullable
    E first() {
        Link<E> link = head.get().slot.get();
        return link == null ? null : link.element;
    }

    @Nullable
    E removeFirst() {
        Head<E> first = head.get();
        Link<E> link = first.slot.get();
        if (link == null) {
            return null;
        }
        cut(first.slot);
        head.set(new Head<>(link.next, first.removed + 1));
        return link.element;
    }

    /** Puts removed elements back in front, even if producers have taken their room since. */
    void restore(List<E> elements) {
        Head<E> first = head.get();
        Tail<E> last = tail.get();
        Link<E> front = first.slot.get();
        TRef<@Nullable Link<E>> end = last.slot;
        for (int i = elements.size() - 1; i >= 0; i--) {
            Link<E> link = new Link<>(elements.get(i), (front == null ? last.added : front.number) - 1, front);
            end = front == null ? link.next : end;
            front = link;
        }
        cut(first.slot);
        head.set(new Head<>(slot(front), first.removed - elements.size()));
        tail.set(new Tail<>(end, last.added, 0));
    }

    void clear() {
        Tail<E> last = tail.get();
        Head<E> first = head.get();
        if (first.removed != last.added) {
            cut(first.slot);
            head.set(new Head<>(last.slot, last.added));
        }
    }

    /** Removes up to {@code most} of the elements that match, in one pass. */
    boolean removeIf(Predicate<? super E> filter, int most) {
        return unlink(link -> filter.test(link.element), most);
    }

    private boolean unlink(Predicate<Link<E>> filter, int most) {
        int count = 0;
        TRef<@Nullable Link<E>> slot = head.get().slot;
        for (Link<E> link = slot.get(); link != null && count < most; link = slot.get()) {
            if (!filter.test(link)) {
                slot = link.next;
                continue;
            }
            Link<E> successor = link.next.get();
            slot.set(successor);
            cut(link.next);
            if (successor == null) {
                Tail<E> last = tail.get();
                tail.set(new Tail<>(slot, last.added, last.limit));
            }
            Head<E> first = head.get();
            head.set(new Head<>(first.slot, first.removed + 1));
            count++;
        }
        return count > 0;
    }

    @Override
    public Iterator<E> iterator() {
        return new Walk();
    }

    private @Nullable Link<E> firstAfter(long number) {
        Link<E> link = head.get().slot.get();
        while (link != null && link.number <= number) {
            link = link.next.get();
        }
        return link;
    }

    @SuppressWarnings({"NullAway", "ReferenceEquality"}) // it cannot tell that a block's result may be null
    private @Nullable Link<E> follow(TRef<@Nullable Link<E>> slot, long number) {
        Link<E> link = slot.get();
        return link == CUT ? Stm.atomic(() -> firstAfter(number)) : link;
    }

    private final class Walk implements Iterator<E> {
        private @Nullable Link<E> next = follow(head.get().slot, Long.MIN_VALUE);
        private @Nullable Link<E> last;

        @Override
        public boolean hasNext() {
            return next != null;
        }

        @Override
        public E next() {
            Link<E> link = next;
            if (link == null) {
                throw new NoSuchElementException();
            }
            next = follow(link.next, link.number);
            last = link;
            return link.element;
        }

        @Override
        public void remove() {
            Link<E> target = last;
            if (target == null) {
                throw new IllegalStateException("Call next() before each remove()");
            }
            Stm.atomic(() -> unlink(link -> link == target, 1));
            last = null;
        }
    }
}
