package io.transactors.bench.peers;

import java.util.List;
import java.util.OptionalDouble;

/**
 * A row of the table of targets.
 *
 * @param against the peers, of which the fastest counts
 * @param leastSpeed how many times as fast Transactors aims to be; empty for a row that only informs
 */
record Goal(List<Peer> against, OptionalDouble leastSpeed) {
    /** A map that grows tenfold may slow by 1.3 times as much as the JDK's. */
    static final double GROWTH = 1 / 1.3;

    private static final double ON_SEVERAL_THREADS = 1.2;

    static List<Goal> of(Operation operation, int width) {
        if (width > 1) {
            return switch (operation) {
                case CALL -> List.of();
                case COUNTER -> List.of(beat(Peer.ITSELF, 1));
                default -> List.of(beatOtherStms(ON_SEVERAL_THREADS));
            };
        }
        return switch (operation) {
            case INCREMENT -> List.of(beatOtherStms(1.3));
            case TRANSFER -> List.of(beatOtherStms(1.75));
            case SUM -> List.of(beatOtherStms(2));
            case MAP -> List.of(beatOtherStms(2.5));
            case QUEUE -> List.of();
            case COUNTER -> List.of(beat(Peer.ITSELF, 1 / 1.3));
            case LARGE_MAP, HUGE_MAP -> List.of(show(Peer.JDK));
            case CALL -> List.of(beat(Peer.RELEASE, 2), beat(Peer.PEKKO, 2), show(Peer.PEKKO_CONFINED));
            case TIMED_CALL, TIMED_BLOCK, ROUND_TRIP, RENDEZVOUS -> List.of(beat(Peer.RELEASE, 2));
            case IN_PLACE_CALL, IN_PLACE_BLOCK -> List.of(beat(Peer.ITSELF, 1 / 1.5));
            case SEND -> List.of(beat(Peer.PEKKO, 1.5));
            case CONTROL -> List.of(show(Peer.ITSELF));
        };
    }

    private static Goal beat(Peer peer, double leastSpeed) {
        return new Goal(List.of(peer), OptionalDouble.of(leastSpeed));
    }

    private static Goal beatOtherStms(double leastSpeed) {
        return new Goal(Peer.OTHER_STMS, OptionalDouble.of(leastSpeed));
    }

    private static Goal show(Peer peer) {
        return new Goal(List.of(peer), OptionalDouble.empty());
    }
}
