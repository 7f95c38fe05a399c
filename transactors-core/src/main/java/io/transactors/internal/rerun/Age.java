package io.transactors.internal.rerun;

import java.util.Comparator;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Seniority, which settles every contest between blocks. It survives reruns.
 *
 * @param birth the clock when the block first started
 * @param ticket orders blocks of one birth by when they first needed an age
 */
public record Age(long birth, long ticket) {
    public static final Comparator<Age> OLDEST_FIRST =
            Comparator.comparingLong(Age::birth).thenComparingLong(Age::ticket);

    private static final AtomicLong TICKETS = new AtomicLong();

    static Age bornAt(long birth) {
        return new Age(birth, TICKETS.incrementAndGet());
    }

    public boolean isOlderThan(Age other) {
        return birth != other.birth ? birth < other.birth : ticket < other.ticket;
    }
}
