package io.transactors.internal.txn;

import io.transactors.internal.cell.Cell;
import io.transactors.internal.cell.ReadSet;
import org.jspecify.annotations.Nullable;

/** How a handler that runs on another thread sees the caller that waits for it. */
public interface ForkLink {
    /** Whether the caller has given up, so that nothing that the handler does may count any more. */
    boolean isAbandoned();

    /** Whether other forks of the same run may be at work at the same time. */
    boolean isParallel();

    /** The innermost parallel call that this is part of and that has not been given up, if there is one. */
    @Nullable
    ForkLink liveBranch();

    /** When the caller gives up. */
    long deadline();

    /** Runs a short step, during which the caller cannot give up; or skips it, if it has. */
    void unlessAbandoned(Runnable step);

    /** As {@link ReadSet#firstDoubtful}, over the caller's reads. Ends {@code asker}'s run if one is stale. */
    @Nullable
    Cell firstDoubtfulOfCaller(Txn asker);
}
