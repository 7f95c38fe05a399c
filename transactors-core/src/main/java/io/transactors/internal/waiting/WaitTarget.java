package io.transactors.internal.waiting;

import io.transactors.internal.graph.Descriptor;
import java.util.List;

/** What a blocked transaction waits for. Its {@code toString} completes the words "waiting for". */
public interface WaitTarget {
    WaitTarget DEPENDENCIES = named("the transactions that it depends on to end");
    WaitTarget SENDERS = named("the senders of its messages to settle, before throwing an exception");

    /** The transactions whose end the waiter queues for. */
    default List<Descriptor> holders(Descriptor waiter) {
        return List.of();
    }

    /** Whether rolling {@code holder} back would let the waiter on. A receiver would only take the same message again. */
    default boolean isClearedByRollbackOf(Descriptor holder) {
        return false;
    }

    /** Lets the waiter go first once the holder has gone. */
    default void promote(boolean evenPastLetters) {}

    private static WaitTarget named(String words) {
        return new WaitTarget() {
            @Override
            public String toString() {
                return words;
            }
        };
    }
}
