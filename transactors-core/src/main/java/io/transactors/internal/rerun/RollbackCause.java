package io.transactors.internal.rerun;

import java.util.Locale;

/** Why a run was rolled back. */
public enum RollbackCause {
    /** Something that it read was changed. */
    CONFLICT,
    /** It called {@code retry}. */
    RETRY,
    /** An exception left the block. */
    EXCEPTION,
    /** A transaction that it depends on was rolled back. */
    DEPENDENCY,
    /** It held what others were waiting for, and could not go on. */
    DEADLOCK,
    /** It stood in the way of an older block. */
    PRIORITY,
    /** Its group had no commit order. */
    COMMIT_ORDER,
    /** It undid something that another member of its group had used. */
    SELF_ROLLBACK,
    /** The database reported a serialization failure or a deadlock. */
    DATABASE,
    /** It has a deadline and sent over a bound, so it waits for room with nothing held. */
    ROOM,
    /** Rehearsal is on, and it was the block's first run to reach its end. */
    REHEARSAL;

    /** The cause as users see it. */
    public String label() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
