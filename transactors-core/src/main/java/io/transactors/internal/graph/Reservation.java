package io.transactors.internal.graph;

import io.transactors.internal.txn.Txn;

/** Something that a block queued for in vain, and takes before its next run reads anything. */
public interface Reservation {
    /** Waits for it. Gives up if it does not change hands for {@code patienceNanos}, and then returns false. */
    boolean take(Txn txn, long patienceNanos);
}
