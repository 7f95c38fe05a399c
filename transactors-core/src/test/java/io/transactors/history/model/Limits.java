package io.transactors.history.model;

import java.util.Map;

/**
 * How much a program may waste and pile up. Each limit is a count, so a slow machine does not bring it nearer.
 *
 * @param runsPerCommit on average, over the whole program
 * @param idleLooksPerCommit on average; see {@link Progress}
 * @param mostQueued for some mailboxes, how many messages of blocks that have returned may wait there
 */
public record Limits(
        double runsPerCommit, int runsOfOneBlock, double idleLooksPerCommit, Map<Integer, Integer> mostQueued) {
    /** Three seconds at least. The library's longest pause is one second. */
    public static final int IDLE_LOOKS_IN_A_ROW = 300;

    /** Added to what the averages allow, so that one mishap does not fail a short program. */
    public static final int SPARE_RUNS = 200;

    public static final int SPARE_IDLE_LOOKS = 300;

    /** For programs of which only the end is promised. They too must not stand still. */
    public static final Limits LOOSE =
            new Limits(Double.POSITIVE_INFINITY, Integer.MAX_VALUE, IDLE_LOOKS_IN_A_ROW, Map.of());
}
