package io.transactors.internal.mailbox;

/** What a warning says about a wait that is likely to be the program's mistake. */
final class Advice {
    private Advice() {}

    static String notStarted(Object transactor) {
        return "Nobody has started " + transactor
                + ", so nothing receives its messages. Call start(), outside the block that asks it.";
    }

    static String receivesOutsideBlocks(Object mailbox) {
        return "The receiver of " + mailbox
                + " is outside any block, where it cannot see a message whose sender has not"
                + " committed. Put its receive and its reply in one atomic block, make it a Server, or ask it outside a block.";
    }

    static String askedTwice(Object mailbox) {
        return "The receiver of " + mailbox
                + " has ended its block, which cannot commit before the one that asked, so it"
                + " cannot take a second message from that. Ask it once in a block, or make it a Server.";
    }

    static String partiesMissing(Object meeting) {
        return "Too few have come: the wait for " + meeting
                + " ends only when enough blocks are there at once. A block that has"
                + " met once cannot be met again by its partners' next blocks. Check the number of parties, or give the block a timeout.";
    }
}
