package io.transactors.history.program;

import io.transactors.history.model.Change;
import io.transactors.history.model.Event;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

/** Collects the events of one run, or of one request to a server. One thread uses it at a time. */
final class Trace {
    private static final int VALUES_PER_TICK = 100;

    private final List<Event> events = new ArrayList<>();
    private final AtomicLong clock;
    private final int actor;
    private long now;
    private int valuesMade;

    /** No other trace may start at the same tick. */
    Trace(AtomicLong clock, int actor, long start) {
        this.clock = clock;
        this.actor = actor;
        this.now = start;
    }

    /** A value that occurs nowhere else in the history, so that whoever sees it shows where it came from. */
    long freshValue() {
        if (++valuesMade == VALUES_PER_TICK) {
            advance();
            valuesMade = 1;
        }
        return now * VALUES_PER_TICK + valuesMade;
    }

    Trace note(Event.Kind kind, int target, long value) {
        events.add(new Event(kind, actor, target, value, Change.NONE, now, Event.KEPT));
        return this;
    }

    void read(int cell, long value) {
        note(Event.Kind.READ, cell, value);
    }

    void write(int cell, Change change) {
        events.add(new Event(Event.Kind.WRITE, actor, cell, 0, change, now, Event.KEPT));
    }

    int mark() {
        return events.size();
    }

    /** Gives the events from here on the present time. */
    Trace advance() {
        now = clock.incrementAndGet();
        return this;
    }

    void undoFrom(int mark) {
        advance();
        for (int i = mark; i < events.size(); i++) {
            events.set(i, events.get(i).undone(now));
        }
    }

    List<Event> events() {
        return events;
    }
}
