package io.transactors.internal.server;

import io.transactors.internal.graph.Reservation;
import io.transactors.internal.txn.Txn;

/**
 * A server that a rerun takes before it reads anything.
 *
 * @param deadline that of the call for which it is taken, which a nested block may have set
 */
record ServerReservation(ServerCore<?, ?> server, long deadline) implements Reservation {
    @Override
    public boolean take(Txn txn, long patienceNanos) {
        return new Request(server, txn, null).reserve(deadline, patienceNanos);
    }
}
