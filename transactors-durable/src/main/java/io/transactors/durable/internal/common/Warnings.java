package io.transactors.durable.internal.common;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.transactors.durable.internal.form.Key;
import io.transactors.internal.support.Deadline;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One kind of warning about keys, of which a million may deserve it at once. */
public final class Warnings {
    private static final Logger LOG = LoggerFactory.getLogger("io.transactors.durable");
    private static final int MOST_A_MINUTE = 20;

    private long endOfMinute;
    private int count;

    public void warn(String format, Key key, String reason) {
        if (Deadline.hasPassed(endOfMinute)) {
            endOfMinute = Deadline.after(SECONDS.toNanos(60));
            count = 0;
        }
        if (count++ < MOST_A_MINUTE) {
            LOG.warn(format, key, reason);
        }
    }
}
