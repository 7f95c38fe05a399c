package io.transactors.history.check;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.transactors.history.model.Change;
import io.transactors.history.model.Event;
import io.transactors.history.model.Event.Kind;
import io.transactors.history.model.History;
import io.transactors.history.model.Run;
import io.transactors.history.model.Run.Outcome;
import io.transactors.history.model.Violation;
import io.transactors.history.model.Violation.Rule;
import java.util.List;
import java.util.Objects;

/** Helps to write histories by hand. */
final class Histories {
    static final int X = 0;
    static final int Y = 1;
    static final int BOX = 0;

    private Histories() {}

    static History history(Run... runs) {
        return new History(2, 100, List.of(runs));
    }

    static long accepts(Run... runs) {
        try {
            return Checker.check(history(runs));
        } catch (Violation violation) {
            throw new AssertionError("A right history was rejected", violation);
        }
    }

    static String rejects(Rule rule, Run... runs) {
        Violation violation = catchThrowableOfType(Violation.class, () -> Checker.check(history(runs)));
        assertThat(violation).as("violation of %s", rule).isNotNull();
        assertThat(violation.rule).as(violation.toString()).isEqualTo(rule);
        return Objects.requireNonNull(violation.getMessage());
    }

    static Run run(int thread, int begin, int end, Outcome outcome, Event... events) {
        return new Run(thread, begin, end, outcome, List.of(events));
    }

    static Event event(Kind kind, int target, long value) {
        return new Event(kind, Event.BLOCK, target, value, Change.NONE, 0, Event.KEPT);
    }

    static Event read(int cell, long value) {
        return event(Kind.READ, cell, value);
    }

    static Event write(int cell, Change change) {
        return new Event(Kind.WRITE, Event.BLOCK, cell, 0, change, 0, Event.KEPT);
    }

    static Event send(long value) {
        return event(Kind.SEND, BOX, value);
    }

    static Event receive(long value) {
        return event(Kind.RECEIVE, BOX, value);
    }

    static Event arrive(int parties) {
        return event(Kind.ARRIVE, 0, parties);
    }

    static Event at(long time, Event event) {
        return new Event(event.kind(), event.actor(), event.target(), event.value(), event.change(), time, Event.KEPT);
    }

    static Event served(long time, Event event) {
        return new Event(event.kind(), 0, event.target(), event.value(), event.change(), time, Event.KEPT);
    }
}
