package io.transactors.collection;

import static io.transactors.stm.Stm.atomic;

import io.transactors.internal.support.Deadline;
import io.transactors.internal.txn.Txn;
import io.transactors.stm.Block;
import io.transactors.stm.Stm;
import io.transactors.stm.TransactionInterruptedException;
import io.transactors.stm.TransactionTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.Spliterator;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A transactional first-in, first-out queue, bounded or not. Outside a block, each operation is a transaction of its
 * own, bulk operations included. Null is refused.
 *
 * <p>Producers conflict with each other, and so do consumers. A producer and a consumer conflict only if the consumer
 * found the queue empty, or the producer has used up the room that producers last saw. {@link #size} conflicts with both.
 *
 * <p>Inside a block, the methods that wait do so by {@link Stm#retry}: they compose with {@code orElse}, and the wait
 * is the whole block's, so an interrupt ends that block with {@link TransactionInterruptedException}. Outside a block
 * they throw {@link InterruptedException}. Either way the queue is unchanged.
 *
 * @param <E> the type of the elements
 */
@SuppressWarnings("NullAway") // it cannot tell that a block's result may be null
public final class TQueue<E> extends AtomicCollection<E> implements BlockingQueue<E> {
    private final int capacity;
    private final Chain<E> chain;

    /** An empty queue with room for {@link Integer#MAX_VALUE} elements. */
    public TQueue() {
        this(Integer.MAX_VALUE);
    }

    /** An empty queue with room for {@code capacity} elements, at least 1. */
    public TQueue(int capacity) {
        if (capacity < 1) {
            throw new IllegalArgumentException("The capacity of a TQueue must be at least 1, but is " + capacity);
        }
        this.capacity = capacity;
        this.chain = new Chain<>(capacity);
    }

    @Override
    public boolean offer(E element) {
        checked(element);
        return atomic(() -> chain.addLast(element));
    }

    @Override
    public boolean add(E element) {
        if (!offer(element)) {
            throw new IllegalStateException(
                    "The TQueue is full at its capacity of " + capacity + ". Use put to wait for room, or offer.");
        }
        return true;
    }

    @Override
    public void put(E element) throws InterruptedException {
        checked(element);
        await(Deadline.NEVER, () -> chain.addLast(element) ? element : null);
    }

    @Override
    public boolean offer(E element, long timeout, TimeUnit unit) throws InterruptedException {
        checked(element);
        return await(unit.toNanos(timeout), () -> chain.addLast(element) ? element : null) != null;
    }

    @Override
    public @Nullable E poll() {
        return atomic(() -> chain.removeFirst());
    }

    @Override
    public E remove() {
        return present(poll());
    }

    @Override
    public E take() throws InterruptedException {
        return present(await(Deadline.NEVER, chain::removeFirst));
    }

    @Override
    public @Nullable E poll(long timeout, TimeUnit unit) throws InterruptedException {
        return await(unit.toNanos(timeout), chain::removeFirst);
    }

    @Override
    public @Nullable E peek() {
        return atomic(() -> chain.first());
    }

    @Override
    public E element() {
        return present(peek());
    }

    /** Unlike {@link #size}, does not conflict with producers while the queue has an element. */
    @Override
    public boolean isEmpty() {
        return peek() == null;
    }

    @Override
    public int size() {
        return atomic(() -> chain.size());
    }

    @Override
    public int remainingCapacity() {
        return capacity == Integer.MAX_VALUE ? capacity : Math.max(0, capacity - size());
    }

    /** Adds all the elements, or none if one is null or does not fit. */
    @Override
    public boolean addAll(Collection<? extends E> elements) {
        if (elements == this) {
            throw new IllegalArgumentException("A TQueue cannot be added to itself");
        }
        return super.addAll(new ArrayList<>(elements));
    }

    @Override
    public boolean remove(@Nullable Object element) {
        return element != null && atomic(() -> chain.removeIf(element::equals, 1));
    }

    @Override
    public boolean removeIf(Predicate<? super E> filter) {
        Objects.requireNonNull(filter, "filter");
        return atomic(() -> chain.removeIf(filter, Integer.MAX_VALUE));
    }

    @Override
    public void clear() {
        atomic(() -> chain.clear());
    }

    /** As {@link #drainTo(Collection, int)}, with no limit. */
    @Override
    public int drainTo(Collection<? super E> target) {
        return drainTo(target, Integer.MAX_VALUE);
    }

    /**
     * Removes up to {@code most} elements in one step and adds them to {@code target}. A move to a {@link TQueue} or
     * {@link TSet} is atomic. Any other target is not rolled back, so a block should create it itself.
     *
     * <p>If the target refuses an element, nothing is lost. Outside a block, what an ordinary target has not accepted
     * returns to the front, which may overfill a queue that producers have refilled meanwhile.
     */
    @Override
    public int drainTo(Collection<? super E> target, int most) {
        if (Objects.requireNonNull(target, "target") == this) {
            throw new IllegalArgumentException("A TQueue cannot be drained into itself");
        }
        if (Stm.inTransaction() || target instanceof AtomicCollection) {
            return atomic(() -> {
                List<E> drained = removeUpTo(most);
                drained.forEach(target::add);
                return drained.size();
            });
        }
        // The target is filled after the commit, because a second run would add the elements again.
        List<E> drained = atomic(() -> removeUpTo(most));
        int accepted = 0;
        try {
            for (; accepted < drained.size(); accepted++) {
                target.add(drained.get(accepted));
            }
            return accepted;
        } finally {
            List<E> refused = drained.subList(accepted, drained.size());
            if (!refused.isEmpty()) {
                atomic(() -> chain.restore(refused));
            }
        }
    }

    private List<E> removeUpTo(int most) {
        List<E> removed = new ArrayList<>();
        while (removed.size() < most) {
            E element = chain.removeFirst();
            if (element == null) {
                break;
            }
            removed.add(element);
        }
        return removed;
    }

    /** Walks from the head. In a block it reads as it goes; outside, it is weakly consistent. */
    @Override
    public Iterator<E> iterator() {
        return chain.iterator();
    }

    @Override
    int characteristics() {
        return Spliterator.ORDERED;
    }

    /** Waits until {@code attempt} has a result, and returns null if the time runs out first. */
    private @Nullable E await(long nanos, Block<@Nullable E, RuntimeException> attempt) throws InterruptedException {
        if (Stm.inTransaction()) {
            // The flag stays set: a run that cleared it and was then run again would lose the interrupt.
            return retryFor(nanos, attempt);
        }
        if (Thread.interrupted()) {
            throw new InterruptedException("Interrupted before waiting for a TQueue, which is unchanged");
        }
        try {
            return retryFor(nanos, attempt);
        } catch (TransactionInterruptedException interrupt) {
            Thread.interrupted();
            InterruptedException checked =
                    new InterruptedException("Interrupted while waiting for a TQueue, which is unchanged");
            checked.initCause(interrupt);
            throw checked;
        }
    }

    private @Nullable E retryFor(long nanos, Block<@Nullable E, RuntimeException> attempt) {
        if (nanos <= 0) {
            return atomic(attempt);
        }
        Block<E, RuntimeException> insisting = () -> {
            E result = attempt.run();
            return result != null ? result : Stm.retry();
        };
        if (nanos == Deadline.NEVER) {
            return atomic(insisting);
        }
        try {
            return Stm.options().timeout(Duration.ofNanos(nanos)).atomic(insisting);
        } catch (TransactionTimeoutException timeout) {
            Txn outer = Txn.current();
            if (outer != null && Deadline.hasPassed(outer.deadline())) {
                throw timeout;
            }
            // The time may have gone on conflicts, and null must mean that the queue was empty or full.
            return atomic(attempt);
        }
    }

    private void checked(E element) {
        Objects.requireNonNull(element, "An element of a TQueue cannot be null");
    }

    private E present(@Nullable E element) {
        if (element == null) {
            throw new NoSuchElementException("The TQueue is empty. Use take to wait for an element, or poll.");
        }
        return element;
    }
}
