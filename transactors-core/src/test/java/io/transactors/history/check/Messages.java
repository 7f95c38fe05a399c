package io.transactors.history.check;

import io.transactors.history.model.Event;
import io.transactors.history.model.Event.Kind;
import io.transactors.history.model.History;
import io.transactors.history.model.Run;
import io.transactors.history.model.Violation;
import io.transactors.history.model.Violation.Rule;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;

/** Checks messages and meetings, and finds who depends on whom through them. */
final class Messages {
    private record Sent(Run run, Event event) {
        boolean stands() {
            return run.committed() && event.isKept();
        }
    }

    private record Channel(int sender, int mailbox) {}

    private final Map<Long, Sent> sent = new HashMap<>();
    private final Map<Channel, Queue<Sent>> undelivered = new HashMap<>();
    private final Map<Long, Run> consumers = new HashMap<>();
    private final Map<Integer, List<Sent>> arrivals = new HashMap<>();
    private final Map<Run, List<Run>> dependencies = new LinkedHashMap<>();

    private Messages() {}

    /** For each run, those that must have committed before it or with it. */
    static Map<Run, List<Run>> check(History history) throws Violation {
        Messages messages = new Messages();
        List<Run> runs = history.runs().stream().filter(run -> run.communicates).toList();
        runs.forEach(messages::noteSends);
        for (Run run : runs) {
            for (Event event : run.events) {
                if (event.is(Kind.RECEIVE) || event.is(Kind.HEAR)) {
                    messages.checkReceipt(run, event);
                }
            }
        }
        messages.checkNothingIsLeft();
        messages.checkMeetings();
        return messages.dependencies;
    }

    private void noteSends(Run run) {
        for (Event event : run.events) {
            Sent message = new Sent(run, event);
            if (event.is(Kind.SEND) || event.is(Kind.OFFER)) {
                sent.put(event.value(), message);
            }
            if (event.is(Kind.SEND) && message.stands()) {
                queueOf(message).add(message);
            } else if (event.is(Kind.ARRIVE) && message.stands()) {
                arrivals.computeIfAbsent(event.target(), meeting -> new ArrayList<>())
                        .add(message);
            }
        }
    }

    private Queue<Sent> queueOf(Sent message) {
        return undelivered.computeIfAbsent(
                new Channel(message.run.thread, message.event.target()), channel -> new ArrayDeque<>());
    }

    private void checkReceipt(Run run, Event receipt) throws Violation {
        Sent message = sent.get(receipt.value());
        if (message == null || message.event.target() != receipt.target()) {
            throw new Violation(Rule.DELIVERY, "nobody sent " + receipt.value() + " there", List.of(run));
        }
        if (!run.committed() && !threwAfterWaitingFor(run, message.run)) {
            if (message.run.committed() && message.run.end < receipt.time()) {
                depend(run, message.run); // the message was stable, so no run may see it with older memory
            }
            return;
        }
        if (!message.stands()) {
            throw new Violation(
                    Rule.COMMUNICATION_SAFETY,
                    "an outcome rests on " + receipt.value() + ", whose send was taken back",
                    List.of(message.run, run));
        }
        depend(run, message.run); // also if the receive was undone: the run has seen the message
        if (run.committed() && receipt.is(Kind.RECEIVE) && receipt.isKept()) {
            consume(run, message);
        }
    }

    /** An exception waits for a sender's commit, unless that sender might be waiting for the thrower. */
    private static boolean threwAfterWaitingFor(Run run, Run sender) {
        return run.outcome == Run.Outcome.THREW
                && !run.calls
                && !run.has(Kind.SEND)
                && !run.has(Kind.ARRIVE)
                && !sender.has(Kind.AWAIT);
    }

    private void consume(Run run, Sent message) throws Violation {
        long value = message.event.value();
        Run earlier = consumers.put(value, run);
        if (earlier != null) {
            throw new Violation(Rule.DELIVERY, value + " was consumed twice", List.of(message.run, earlier, run));
        }
        Sent oldest = queueOf(message).remove();
        if (oldest.event.value() != value) {
            throw new Violation(
                    Rule.DELIVERY, value + " overtook " + oldest.event.value(), List.of(oldest.run, message.run, run));
        }
    }

    private void checkNothingIsLeft() throws Violation {
        for (Queue<Sent> queue : undelivered.values()) {
            Sent lost = queue.peek();
            if (lost != null) {
                throw new Violation(Rule.DELIVERY, lost.event.value() + " was never consumed", List.of(lost.run));
            }
        }
    }

    private void checkMeetings() throws Violation {
        for (List<Sent> parties : arrivals.values()) {
            if (parties.size() != parties.get(0).event.value()) {
                throw new Violation(
                        Rule.COMMUNICATION_SAFETY,
                        "a meeting committed with " + parties.size() + " parties",
                        parties.stream().map(Sent::run).toList());
            }
            for (int i = 0; i < parties.size(); i++) {
                depend(parties.get(i).run, parties.get((i + 1) % parties.size()).run);
            }
        }
    }

    private void depend(Run dependent, Run dependency) {
        dependencies.computeIfAbsent(dependent, run -> new ArrayList<>()).add(dependency);
    }
}
