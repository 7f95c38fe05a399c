package io.transactors.history.model;

import java.util.Locale;

/**
 * One thing that a run did or saw.
 *
 * @param actor the server whose handler did it, or {@link #BLOCK}
 * @param target a cell, a mailbox, a meeting or its place
 * @param value what was read, sent, received or heard; for an arrival, the number of parties
 * @param time a tick from before it happened, which orders the events of one actor
 * @param undoneAt when a savepoint took it back, or {@link #KEPT}
 */
public record Event(Kind kind, int actor, int target, long value, Change change, long time, long undoneAt) {
    public static final int BLOCK = -1;
    public static final long KEPT = Long.MAX_VALUE;

    public enum Kind {
        READ,
        WRITE,
        SEND,
        /** Began to wait for a message or an item. */
        AWAIT,
        RECEIVE,
        /** Came to a meeting. */
        ARRIVE,
        /** Brought a value to a meeting. */
        OFFER,
        /** Got another party's value at a meeting. */
        HEAR
    }

    public boolean is(Kind wanted) {
        return kind == wanted;
    }

    public boolean isKept() {
        return undoneAt == KEPT;
    }

    public boolean inHandler() {
        return actor != BLOCK;
    }

    public Event undone(long when) {
        return isKept() ? new Event(kind, actor, target, value, change, time, when) : this;
    }

    @Override
    public String toString() {
        String what = switch (kind) {
            case READ -> "read c" + target + " = " + value;
            case WRITE -> "write c" + target + " " + change;
            case SEND -> "send " + value + " to box " + target;
            case AWAIT -> "await box " + target;
            case RECEIVE -> "receive " + value + " from box " + target;
            case ARRIVE -> "arrive at meeting " + target + " of " + value;
            case OFFER, HEAR -> kind.name().toLowerCase(Locale.ROOT) + " " + value + " at place " + target;
        };
        return (inHandler() ? "server " + actor + ": " : "") + what + (isKept() ? "" : " (undone)");
    }
}
