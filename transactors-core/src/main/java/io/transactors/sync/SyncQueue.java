package io.transactors.sync;

import io.transactors.internal.mailbox.Meeting;
import java.util.Objects;
import java.util.Optional;

/**
 * A queue with no room: each put waits for a take, first come first served, and the two blocks commit as one group.
 *
 * <p>A block that puts twice needs takers that do not wait for it to commit in between: one block that takes twice, or two
 * takers.
 *
 * @param <T> the type of the items
 */
public final class SyncQueue<T> {
    private final Meeting<Optional<T>> putters = Meeting.ofPairs("a taker at a SyncQueue");
    private final Meeting<Optional<T>> takers = putters.otherSide("an item at a SyncQueue");

    /** An empty queue. */
    public SyncQueue() {}

    /** Waits until a taker has {@code item}, which must not be null. */
    public void put(T item) {
        putters.meet(Optional.of(Objects.requireNonNull(item, "item")));
    }

    /** Waits for an item. */
    public T take() {
        return takers.meet(Optional.empty()).get(0).orElseThrow();
    }
}
