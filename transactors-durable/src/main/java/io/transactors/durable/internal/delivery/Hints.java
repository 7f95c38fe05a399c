package io.transactors.durable.internal.delivery;

import io.transactors.durable.internal.form.Key;
import io.transactors.internal.support.Deadline;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What other threads tell the dispatcher: which keys have new requests, and when to look at the tables. */
final class Hints {
    private static final int MOST_KEYS = 10_000;

    private final Set<Key> keys = new LinkedHashSet<>();
    private long sweepAt;
    private long timersAt;

    synchronized void add(Key key) {
        if (keys.size() < MOST_KEYS) {
            keys.add(key);
        } else {
            sweepAt = 0;
        }
    }

    synchronized @Nullable Key poll() {
        Iterator<Key> oldest = keys.iterator();
        if (!oldest.hasNext()) {
            return null;
        }
        Key key = oldest.next();
        oldest.remove();
        return key;
    }

    synchronized boolean hasKeys() {
        return !keys.isEmpty();
    }

    synchronized void sweepBy(long time) {
        sweepAt = Math.min(sweepAt, time);
    }

    synchronized void timersBy(long time) {
        timersAt = Math.min(timersAt, time);
    }

    /** Whether it is time for a lap. If so, no further one is due until {@link #sweepBy} says so. */
    synchronized boolean takeSweep() {
        boolean due = Deadline.hasPassed(sweepAt);
        sweepAt = due ? Deadline.NEVER : sweepAt;
        return due;
    }

    synchronized boolean takeTimers(long interval) {
        boolean due = Deadline.hasPassed(timersAt);
        timersAt = due ? Deadline.after(interval) : timersAt;
        return due;
    }

    synchronized long nextLook() {
        return Math.min(sweepAt, timersAt);
    }
}
