package io.transactors.bench.targets;

import io.transactors.bench.peers.Operation;
import java.util.List;
import java.util.Locale;

/** The parts of the table of targets that can be measured alone. */
enum Row {
    CONTROL(Operation.CONTROL),
    CALL(Operation.CALL),
    TIMED(Operation.TIMED_CALL, Operation.TIMED_BLOCK),
    IN_PLACE(Operation.IN_PLACE_CALL, Operation.IN_PLACE_BLOCK),
    ROUND_TRIP(Operation.ROUND_TRIP),
    RENDEZVOUS(Operation.RENDEZVOUS),
    SEND(Operation.SEND),
    COUNTER(Operation.COUNTER),
    INCREMENT(Operation.INCREMENT),
    TRANSFER(Operation.TRANSFER),
    SUM(Operation.SUM),
    MAP(Operation.MAP),
    QUEUE(Operation.QUEUE),
    MAP_GROWTH(Operation.LARGE_MAP, Operation.HUGE_MAP),
    KMEANS,
    GENOME,
    REF,
    STUCK;

    @SuppressWarnings("ImmutableEnumChecker") // List.of cannot be changed
    final List<Operation> operations;

    Row(Operation... operations) {
        this.operations = List.of(operations);
    }

    /** The name on the command line. */
    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
