package io.transactors.durable.internal.commit;

/** How a commit or a check ended. All but the first two mean that the block runs again. */
enum Outcome {
    COMMITTED,
    /** The connection was lost, and the commit's marker will tell. */
    IN_DOUBT,
    /** A block of this JVM changed a state that it read, or failed to. */
    OVERTAKEN,
    /** An older block has reserved a key that it changes. */
    RESERVED,
    /** The table has a newer state than it read. */
    STALE,
    /** Another transaction holds a lock that it needs. */
    BUSY,
    /** A request that it handled was taken by another JVM, or was a timer that has been cancelled. */
    REQUEST_GONE,
    /** It was cut off, and did not happen. */
    CUT;

    /** Whether the cause may lie in another JVM. */
    boolean isRemote() {
        return this == STALE || this == BUSY;
    }
}
