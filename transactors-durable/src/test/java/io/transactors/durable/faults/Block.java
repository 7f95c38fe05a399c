package io.transactors.durable.faults;

import java.util.List;

/**
 * One block as its client saw it. All clients are in one JVM, and so share a clock.
 *
 * @param client stands for one thread of one JVM
 * @param seen one for each step, if the block returned or threw its own exception
 */
record Block(int client, List<Step> steps, long began, long ended, Ending ending, List<Seen> seen) {
    enum Ending {
        RETURNED,
        THREW_ITS_OWN,
        /** With an exception which promises that nothing was committed. */
        REFUSED,
        /** Its JVM died, or said that the outcome is unknown. */
        UNKNOWN
    }

    boolean hasResult() {
        return ending == Ending.RETURNED || ending == Ending.THREW_ITS_OWN;
    }

    @Override
    public String toString() {
        return "block " + steps + " " + ending + " " + seen;
    }
}
