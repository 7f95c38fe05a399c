package io.transactors.internal.txn;

import io.transactors.stm.Resource;
import java.util.List;

/** Something a run did besides reading and writing cells. It shares the fate of its savepoint and its run. */
public interface Effect {
    /** Does it. Never waits. */
    default void apply() {}

    /** Takes it back. Effects are undone in reverse order. */
    default void undo() {}

    /** The writes are visible and the run's messages are about to be stable. Called by the thread that committed. */
    default void publish() {}

    /** True only if {@link #publish} is known to do nothing, so that the thread that commits need not come here. */
    default boolean hasNothingToPublish() {
        return false;
    }

    /** The run has committed. Called by its own thread. */
    default void committed() {}

    /** Users' code, inside the transaction. */
    default void beforeCommit() {}

    /** Users' code, outside any transaction. */
    default void afterCommit() {}

    /** Users' code, outside any transaction. */
    default void afterRollback() {}

    /** The run has retried and is about to be undone. Called for lasting effects only. */
    default void beforeSleep(Retry retry) {}

    /** Adds the resources that this effect enlisted. */
    default void addResourcesTo(List<Resource> resources) {}
}
