package io.transactors.durable.internal.handling;

import static java.util.Objects.requireNonNull;

import java.time.Duration;
import java.time.Instant;

/** A time by the store's clock, in milliseconds: since 1970, or from the commit on if it is relative. */
public record Due(long millis, boolean relative) {
    private static final Duration LONGEST = Duration.ofDays(365_000);
    private static final Instant LATEST = Instant.parse("9999-12-31T23:59:59Z");
    private static final int ROUND_UP_NANOS = 999_999;

    public static Due after(Duration delay) {
        if (requireNonNull(delay, "the delay is null").isNegative() || delay.compareTo(LONGEST) > 0) {
            throw new IllegalArgumentException("A delay must be from zero to 365,000 days, but is " + delay);
        }
        // One more, since the store's clock is read in whole milliseconds.
        return new Due(delay.isZero() ? 0 : delay.plusNanos(ROUND_UP_NANOS).toMillis() + 1, true);
    }

    public static Due at(Instant time) {
        if (requireNonNull(time, "the time is null").isAfter(LATEST)) {
            throw new IllegalArgumentException("A timer cannot be set past the year 9999, but this is " + time);
        }
        return new Due(
                time.isAfter(Instant.EPOCH) ? time.plusNanos(ROUND_UP_NANOS).toEpochMilli() : 1, false);
    }

    /** A guess by this JVM's clock, good enough to decide when to look. */
    public long millisFromNow() {
        return relative ? millis : Math.max(0, millis - System.currentTimeMillis());
    }
}
