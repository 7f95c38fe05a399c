package io.transactors.internal.graph;

import io.transactors.internal.cell.Workspace;
import io.transactors.internal.txn.Retry;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Something that a run keeps to itself until it ends: a mailbox that it receives from, a server, or room. */
public abstract class Holding {
    public @Nullable Holding earlier;

    public abstract void release();

    /** The reads and writes that commit with the run as a member of their own. Only a server has any. */
    public @Nullable Workspace workspace() {
        return null;
    }

    /** What should wake the run from {@code retry}, if anything. */
    public Retry.@Nullable Source source() {
        return null;
    }

    /** Who has waited longest for this, apart from those that {@code ignored} accepts. Any thread may ask. */
    public @Nullable Demand demand(Predicate<Descriptor> ignored) {
        return null;
    }

    /** How a rerun can take this before it starts, if it can. */
    public @Nullable Reservation reservation() {
        return null;
    }
}
