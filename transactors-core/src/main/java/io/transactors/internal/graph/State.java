package io.transactors.internal.graph;

/**
 * The life of a descriptor. Every change is made under its group lock.
 *
 * <pre>
 * RUNNING    to ENDED       by its own thread, at the end of the block
 * RUNNING    to COMMITTING  by its own thread instead, if it has never depended on another
 * ENDED      to COMMITTING  by the member whose search finds the group
 * COMMITTING to COMMITTED   by that member, once the writes are visible
 * COMMITTING to ABORTED     by that member, if the commit fails
 * RUNNING or ENDED to ABORTED, by anyone
 * </pre>
 */
public enum State {
    RUNNING,
    ENDED,
    COMMITTING,
    COMMITTED,
    ABORTED;

    /** Whether the transaction can still gain dependencies or be rolled back by others. */
    public boolean isOpen() {
        return this == RUNNING || this == ENDED;
    }

    public boolean isFinished() {
        return this == COMMITTED || this == ABORTED;
    }
}
