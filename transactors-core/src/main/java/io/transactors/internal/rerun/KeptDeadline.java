package io.transactors.internal.rerun;

import io.transactors.internal.support.Deadline;
import org.jspecify.annotations.Nullable;

/**
 * The deadline of one timed wait or nested block. A rerun starts the block's code anew, so the deadline is remembered by
 * its position among the timed steps of the run.
 */
public final class KeptDeadline {
    private final long position;
    private final long timeoutNanos;
    private final long time;

    public KeptDeadline(@Nullable BlockHistory history, long position, long timeoutNanos) {
        this.position = position;
        this.timeoutNanos = timeoutNanos;
        KeptDeadline kept = history == null ? null : history.takeDeadline(position);
        // A run that takes another course may have another step in this position.
        time = kept != null && kept.timeoutNanos == timeoutNanos ? kept.time : Deadline.after(timeoutNanos);
    }

    public long time() {
        return time;
    }

    /** Hands the deadline on to the same step of the next run. */
    public void keepIn(BlockHistory history) {
        history.keepDeadline(position, this);
    }
}
