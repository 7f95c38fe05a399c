package io.transactors.internal.mailbox;

import org.jspecify.annotations.Nullable;

/**
 * The message that a transactor has received outside a block and may still be working on. Used by that transactor's thread.
 *
 * <p>No commit says when such work is done. The next receive is taken to say so, unless it looks like a part of the work:
 * one with a shorter timeout may be filling a batch, and a selective one may be waiting for a reply.
 */
final class Hand<M> {
    private @Nullable M message;
    private boolean wasSelected;
    private boolean hasHandled;

    /** The timeout of the receive that began the current batch. */
    private long firstTimeout;

    /** Whether the latest receive outside a block brought a message. */
    private boolean isGathering;

    void beforeReceive(boolean isSelective, long timeoutNanos) {
        if (!isSelective && !fillsBatch(timeoutNanos)) {
            turnToNext();
        }
    }

    /** For a receive outside a block, which has brought {@code received} or come back empty. */
    void afterReceive(@Nullable M received, boolean isSelective, long timeoutNanos) {
        boolean isForReply = isSelective && !wasSelected && message != null;
        if (!isForReply && !fillsBatch(timeoutNanos)) {
            turnToNext();
            firstTimeout = timeoutNanos;
        }
        if (received != null) {
            message = isForReply ? message : received;
            wasSelected = isSelective;
        }
        isGathering = received != null;
    }

    /** A selective receive after another may be the next turn of a loop, in which nothing is left undone. */
    void afterFailedReceive(boolean isSelective) {
        if (!isSelective || wasSelected) {
            turnToNext();
        }
    }

    void afterCommit(boolean wasReply) {
        if (!wasReply) {
            message = null;
        }
        hasHandled |= message == null;
    }

    /** Whether an exception from a receive could cost messages that have been gathered and not yet worked on. */
    boolean isGathering() {
        return isGathering;
    }

    /** Empties the hand, for a {@code run()} that has ended. */
    @Nullable
    M drop() {
        M dropped = message;
        message = null;
        isGathering = false;
        return dropped;
    }

    /** Whether any message has been handled since this was last asked. */
    boolean takeProgress() {
        boolean result = hasHandled;
        hasHandled = false;
        return result;
    }

    private boolean fillsBatch(long timeoutNanos) {
        return message != null && isGathering && timeoutNanos < firstTimeout;
    }

    private void turnToNext() {
        if (message != null) {
            message = null;
            hasHandled = true;
        }
    }
}
