package io.transactors.internal.support;

import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Lets the head of a long queue sleep on while running threads pass it at a high rate.
 *
 * <p>A thread switch costs as much as dozens of short blocks. If each release woke the next sleeper, a queue that had once
 * formed would keep every thread in it, at one switch a block. So a new head naps, and nobody wakes it. It goes on napping
 * for as long as that pays, up to a limit, so nobody starves. Where naps do not pay they get rare.
 *
 * <p>Guarded by the queue's owner.
 */
public final class QueueNap {
    private static final long FIRST_NAP = TimeUnit.MICROSECONDS.toNanos(250);
    private static final long LONGEST_NAP = TimeUnit.MILLISECONDS.toNanos(1);

    /** How long one head may nap in all, and the heads of a whole queue. */
    private static final long MOST_FOR_A_HEAD = TimeUnit.MILLISECONDS.toNanos(4);

    private static final long MOST_FOR_A_QUEUE = TimeUnit.SECONDS.toNanos(1);

    /** A nap pays if passes come at least this often, which is about as often as sleepers could take turns. */
    private static final long TIME_FOR_A_PASS = TimeUnit.MICROSECONDS.toNanos(60);

    /** A shorter queue is better served by a short delay than by a high rate. */
    private static final int FEWEST_WAITERS = 4;

    private static final int MOST_HEADS_SKIPPED = 31;

    private @Nullable Object napper;
    private long length;
    private long until;
    private long limit;
    private int passes;
    private int headsToSkip;
    private int backOff;

    /** Returns whether {@code head}, which has just come to the front, is to nap. If so wake it, to set its alarm. */
    public boolean beginFor(@Nullable Object head, int waiters) {
        napper = null;
        if (head == null || waiters < FEWEST_WAITERS || waiters > MOST_FOR_A_QUEUE / FIRST_NAP) {
            return false;
        }
        if (headsToSkip > 0) {
            headsToSkip--;
            return false;
        }
        long now = Deadline.now();
        napper = head;
        length = FIRST_NAP;
        until = now + length;
        limit = now + Math.min(MOST_FOR_A_HEAD, MOST_FOR_A_QUEUE / waiters);
        passes = 0;
        return true;
    }

    @SuppressWarnings("ReferenceEquality")
    public boolean isNapping(@Nullable Object head) {
        return head != null && napper == head;
    }

    public void notePass() {
        passes++;
    }

    /** Asked by a waiter each time that it wakes: when its nap ends, or {@link Deadline#NEVER} if it has none. */
    public long endOfNap(Object waiter) {
        if (!isNapping(waiter)) {
            return Deadline.NEVER;
        }
        long now = Deadline.now();
        if (now < until) {
            return until;
        }
        boolean paid = passes >= length / TIME_FOR_A_PASS;
        if (length == FIRST_NAP) {
            backOff = paid ? 0 : Math.min(2 * backOff + 1, MOST_HEADS_SKIPPED);
            headsToSkip = backOff;
        }
        if (!paid || now >= limit) {
            napper = null;
            return Deadline.NEVER;
        }
        passes = 0;
        length = Math.min(2 * length, LONGEST_NAP);
        until = Math.min(now + length, limit);
        return until;
    }
}
