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
    private final Meeting<Optional<T>> putters;
    private final Meeting<Optional<T>> takers;

    /** An empty queue. */
    public SyncQueue() {
        this("a SyncQueue");
    }

    private SyncQueue(String description) {
        putters = Meeting.ofPairs("a taker at " + description);
        takers = putters.otherSide("an item at " + description);
    }

    /** An empty queue with a name for warnings and errors. */
    public static <T> SyncQueue<T> named(String name) {
        return new SyncQueue<>("SyncQueue '" + Objects.requireNonNull(name, "name") + "'");
    }

    /** Waits until a taker has {@code item}, which must not be null. */
    public void put(T item) {
        putters.meet(Optional.of(Objects.requireNonNull(item, "item")));
    }

    /** Waits for an item. */
    public T take() {
        return takers.meet(Optional.empty()).get(0).orElseThrow();
    }
}
