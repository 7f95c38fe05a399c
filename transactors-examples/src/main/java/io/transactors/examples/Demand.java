package io.transactors.examples;

import io.transactors.stm.Action;
import io.transactors.stm.Stm;
import java.util.concurrent.atomic.AtomicLong;

/** How much work a client has. The examples give it a number of blocks; the load benchmark a time, and measures them. */
@FunctionalInterface
public interface Demand {
    /** Whether the client is to begin another block. */
    boolean hasMore();

    /** Runs one of the client's blocks. */
    default void atomic(Action<RuntimeException> block) {
        Stm.atomic(block);
    }

    /** That many blocks, over all the clients that share the result. */
    static Demand of(long blocks) {
        AtomicLong left = new AtomicLong(blocks);
        return () -> left.getAndDecrement() > 0;
    }
}
