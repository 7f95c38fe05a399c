package io.transactors.durable.internal.delivery;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.transactors.durable.internal.form.Key;
import io.transactors.internal.support.Deadline;
import java.util.LinkedHashMap;
import java.util.Map;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keys whose requests this JVM does not understand. It stays away from each for a while, so that another can take it. */
final class LeftKeys {
    private static final Logger LOG = LoggerFactory.getLogger("io.transactors.durable");
    private static final long STAY_AWAY = SECONDS.toNanos(5);
    private static final int MOST_KEYS = 50_000;
    private static final int MOST_WARNINGS_A_MINUTE = 20;

    private final Map<Key, Long> until = new LinkedHashMap<>();
    private long endOfMinute;
    private int warnings;

    boolean contains(Key key) {
        Long end = until.get(key);
        return end != null && !Deadline.hasPassed(end);
    }

    void add(Key key, String reason) {
        boolean isNew = until.put(key, Deadline.after(STAY_AWAY)) == null;
        if (until.size() > MOST_KEYS) {
            until.remove(until.keySet().iterator().next());
        }
        if (Deadline.hasPassed(endOfMinute)) {
            endOfMinute = Deadline.after(SECONDS.toNanos(60));
            warnings = 0;
        }
        if (isNew && warnings++ < MOST_WARNINGS_A_MINUTE) {
            LOG.warn("The requests to {} are left for a JVM that understands them, since {}", key, reason);
        }
    }

    void remove(Key key) {
        until.remove(key);
    }
}
