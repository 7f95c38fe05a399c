package io.transactors.internal.rerun;

import java.util.concurrent.atomic.AtomicLong;

/**
 * Seniority, which settles every contest between blocks. It survives reruns.
 *
 * @param birth the clock when the block first started
 * @param ticket orders blocks of one birth by when they first needed an age
 */
public record Age(long birth, long ticket) {
    private static final AtomicLong TICKETS = new AtomicLong();

    static Age bornAt(long birth) {
        return new Age(birth, TICKETS.incrementAndGet());
    }

    public boolean isOlderThan(Age other) {
        return birth != other.birth ? birth < other.birth : ticket < other.ticket;
    }
}
