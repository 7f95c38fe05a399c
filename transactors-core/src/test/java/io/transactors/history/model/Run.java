package io.transactors.history.model;

import java.util.List;
import java.util.Locale;

/** One run of a block, between two ticks of the history's clock. Two runs are equal only if they are the same. */
public final class Run {
    public enum Outcome {
        COMMITTED,
        /** Committed by {@code eventually}, which may read earlier than it writes. */
        MERGED,
        /** Its own exception reached the caller. */
        THREW,
        /** Lost, retried, timed out or interrupted. */
        ROLLED_BACK
    }

    public final int thread;
    public final long begin;
    public final long end;
    public final Outcome outcome;
    public final List<Event> events;
    public final boolean communicates;
    public final boolean calls;

    public Run(int thread, long begin, long end, Outcome outcome, List<Event> events) {
        this.thread = thread;
        this.begin = begin;
        this.end = end;
        this.outcome = outcome;
        this.events = events;
        boolean anyMessage = false;
        boolean anyHandler = false;
        for (Event event : events) {
            anyMessage |= !event.is(Event.Kind.READ) && !event.is(Event.Kind.WRITE);
            anyHandler |= event.inHandler();
        }
        this.communicates = anyMessage;
        this.calls = anyHandler;
    }

    public Run endedAs(Outcome last, long when) {
        return new Run(thread, begin, when, last, events);
    }

    public boolean committed() {
        return outcome == Outcome.COMMITTED || outcome == Outcome.MERGED;
    }

    public boolean has(Event.Kind kind) {
        return events.stream().anyMatch(event -> event.is(kind));
    }

    public String heading() {
        return "thread " + thread + " [" + begin + ", " + end + "] "
                + outcome.name().toLowerCase(Locale.ROOT).replace('_', ' ');
    }

    @Override
    public String toString() {
        return heading() + ": " + events;
    }
}
