package io.transactors.history.check;

import io.transactors.history.model.Event;
import io.transactors.history.model.Event.Kind;
import io.transactors.history.model.History;
import io.transactors.history.model.Run;
import io.transactors.history.model.Violation;
import io.transactors.history.model.Violation.Rule;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Checks that a bounded mailbox holds its senders back, although a block may send over the bound. */
public final class Room {
    private record Move(long time, int mailbox, int messages, Run run) {}

    private Room() {}

    /** A message counts from when its sender's block returned until its receive began, so the count is never too high. */
    public static void check(History history, Map<Integer, Integer> mostQueued) throws Violation {
        if (mostQueued.isEmpty()) {
            return;
        }
        List<Move> moves = new ArrayList<>();
        for (Run run : history.runs()) {
            for (Event event : run.events) {
                if (run.committed() && event.isKept() && event.is(Kind.SEND)) {
                    moves.add(new Move(run.end, event.target(), 1, run));
                } else if (run.committed() && event.isKept() && event.is(Kind.RECEIVE)) {
                    moves.add(new Move(event.time(), event.target(), -1, run));
                }
            }
        }
        moves.sort(Comparator.comparingLong(Move::time));
        Map<Integer, Integer> queued = new HashMap<>();
        for (Move move : moves) {
            int count = queued.merge(move.mailbox, move.messages, Integer::sum);
            if (count > mostQueued.getOrDefault(move.mailbox, Integer.MAX_VALUE)) {
                throw new Violation(
                        Rule.OVERFLOW,
                        "a sender went on with " + count + " messages in box " + move.mailbox,
                        List.of(move.run));
            }
        }
    }
}
