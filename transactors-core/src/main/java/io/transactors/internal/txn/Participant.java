package io.transactors.internal.txn;

import io.transactors.internal.rerun.Age;
import io.transactors.internal.rerun.RollbackCause;
import org.jspecify.annotations.Nullable;

/** A run's link to other transactions. A run that has one hands its commit to it. */
public interface Participant {
    /** What a writer does about the claim of an older block. */
    enum Deference {
        GIVE_WAY,
        GO_AHEAD,
        ROLL_BACK
    }

    /** Why the run can no longer commit, or null if it can. */
    @Nullable
    RollbackCause doom();

    /** Commits the run with its group, or throws. */
    void commit();

    /** Holds an exception back until the tentative messages that it may rest on are settled. */
    void holdException();

    /** Marks the run as rolled back and spreads that to its dependents. Called before its effects are undone. */
    void abort();

    /** Arranges what the block does before it runs again. Called before the run lets go of anything. */
    void planRerun(RollbackCause cause);

    /** Makes the waits that the run has put off until it has committed and its hooks have run. */
    void afterHooks();

    /** Whether it waits for another transaction, or for a message. */
    boolean isAsleep();

    /** Lets go of mailboxes and servers. Called last, whatever the outcome. */
    void release();

    /** Tells a sleep in {@code retry} what the run looked at besides cells. */
    void addSourcesTo(Retry retry);

    /** How this run treats the claim of {@code older}, which may be waiting for it. */
    Deference deferenceTo(Participant older, Age ofOlder);

    /** Shows others the age of the block for whose claim its commit waits, or null once it no longer does. */
    void noteGivingWayTo(@Nullable Age age);
}
