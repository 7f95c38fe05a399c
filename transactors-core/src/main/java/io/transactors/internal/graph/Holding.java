package io.transactors.internal.graph;

import io.transactors.internal.cell.Workspace;
import io.transactors.internal.txn.Retry;
import org.jspecify.annotations.Nullable;

/** Something that a run keeps to itself until it ends: a mailbox that it receives from, or a server. */
public abstract class Holding {
    public @Nullable Holding earlier;

    public abstract void release();

    /** The reads and writes that commit with the run as a member of their own, if there are any. */
    public @Nullable Workspace workspace() {
        return null;
    }

    /** What should wake the run from {@code retry}, if anything. */
    public Retry.@Nullable Source source() {
        return null;
    }
}
