package io.transactors.internal.waiting;

import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.txn.Retry;
import org.jspecify.annotations.Nullable;

/**
 * What a thread waits for. Its {@code toString} completes the words "waiting for". Any thread may call these methods while
 * the wait lasts, or just after it.
 */
public interface WaitTarget {
    /** Collects those who stand in a waiter's way. */
    interface Holders {
        void transaction(@Nullable Descriptor holder);

        /** A thread that must get on, whether or not it is in a transaction. */
        void thread(@Nullable Thread holder);

        /** A thread that did the work last time. It counts only if it is waiting in the library. */
        void likelyThread(@Nullable Thread holder);
    }

    /** A call's wait for a server, which another run may let it share. */
    interface ServerQueue extends WaitTarget {
        /** The run that holds the server and has not let the caller in, if there is one. */
        @Nullable
        Descriptor holder();

        /** Counts the holder, and those to whom it has lent the server. */
        int users();

        /** Lets the caller join {@code holder}, if that still has the server when the caller wakes, and users are fewer than {@code mostUsers}. */
        void offer(Descriptor holder, boolean onLoan, int mostUsers);
    }

    /** A party's wait at a meeting. Its {@link #subject} is the side on which it waits. */
    interface MeetingPlace extends WaitTarget {
        /** The side on which its partners wait. */
        Object otherSide();

        int parties();
    }

    /** Whether the waiter has what it waits for, and has only not been given a core yet. */
    default boolean isOver() {
        return false;
    }

    default void addHoldersTo(Holders holders) {}

    /** Whether the rollback of {@code holder} lets the waiter on, without its passing anything that has committed. */
    default boolean isFreedByRollbackOf(Descriptor holder) {
        return false;
    }

    /** Lets the waiter go first once the holder has gone. */
    default void promote(boolean evenPastCommitted) {}

    /** Whether {@link #pass} would work. */
    default boolean mayPass() {
        return false;
    }

    /** Lets the waiter go on with nobody rolled back, as a sender can that goes over a bound. */
    default void pass() {}

    /** Tells when, from now on, something comes that the waiter might have wanted. */
    default Retry.@Nullable Source news() {
        return null;
    }

    /** Whether a long wait here is no sign of a mistake, if the waiter has done nothing else. */
    default boolean isIdling() {
        return false;
    }

    /** Why a long wait here may never end, and what to change. */
    default @Nullable String advice() {
        return null;
    }

    /** What all who wait for the same thing have in common. */
    default Object subject() {
        return this;
    }
}
