package io.transactors.internal.block;

import io.transactors.internal.txn.Retry;
import io.transactors.internal.txn.Txn;
import io.transactors.stm.Resource;

/**
 * One run's part in a database or a store, whose commit is the decision for the run's whole group. It joins through
 * {@link Resources#enlistLasting}, and the run's own thread ends it with {@link #committed} or {@link #rollback}.
 */
public interface Decider extends Resource {
    /** What a decider remembers from one run of a block to the next. See {@link Resources#lossesOf}. */
    interface Losses {
        /** Called after each lost run, when the block holds nothing. It may wait, and may throw to end the block. */
        void beforeRerun(Txn txn);
    }

    @Override
    default boolean canPrepare() {
        return false;
    }

    @Override
    default void prepare() {
        throw new IllegalStateException(this + " cannot prepare");
    }

    /**
     * Makes {@code other}, a part of the same group, commit within this one's commit. Returns false if the two cannot
     * commit as one in this direction.
     */
    default boolean absorb(Resource other) {
        return false;
    }

    /**
     * Commits this part and those that it has absorbed. The group's refs are locked meanwhile. An exception of the
     * library's own reaches the block unchanged.
     *
     * @throws Resources.Transient if nothing was committed, and the group is to run again
     */
    @Override
    void commit() throws Resources.Transient;

    /** Ends the run unless what it has read here is current. Asked before an exception leaves, and in validate. */
    default void confirm(Txn txn) {}

    /** The run has retried. This is the moment to tell {@code retry} what else may wake it. */
    default void beforeSleep(Retry retry) {}

    /** The run has committed, and its refs are unlocked. */
    default void committed() {}
}
