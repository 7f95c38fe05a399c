package io.transactors.durable.internal.delivery;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.transactors.durable.internal.common.Warnings;
import io.transactors.durable.internal.form.Key;
import io.transactors.internal.support.Deadline;
import java.util.LinkedHashMap;
import java.util.Map;

/** Keys whose requests this JVM does not understand. It stays away from each for a while, so that another can take it. */
final class LeftKeys {

    private static final long STAY_AWAY = SECONDS.toNanos(5);
    private static final int MOST_KEYS = 50_000;

    private final Map<Key, Long> until = new LinkedHashMap<>();
    private final Warnings warnings = new Warnings();

    boolean contains(Key key) {
        Long end = until.get(key);
        return end != null && !Deadline.hasPassed(end);
    }

    void add(Key key, String reason) {
        boolean isNew = until.put(key, Deadline.after(STAY_AWAY)) == null;
        if (until.size() > MOST_KEYS) {
            until.remove(until.keySet().iterator().next());
        }
        if (isNew) {
            warnings.warn("The requests to {} are left for a JVM that understands them, since {}", key, reason);
        }
    }

    void remove(Key key) {
        until.remove(key);
    }
}
