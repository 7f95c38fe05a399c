package io.transactors.internal.support;

import java.time.Duration;
import java.util.Objects;

/** Points in time as nanoseconds since this class was loaded, so that they compare with {@code <}. */
public final class Deadline {
    public static final long NEVER = Long.MAX_VALUE;

    private static final long ORIGIN = System.nanoTime();
    private static final Duration AS_GOOD_AS_NEVER = Duration.ofNanos(NEVER / 2);

    private Deadline() {}

    public static long now() {
        return System.nanoTime() - ORIGIN;
    }

    public static long after(long nanos) {
        return nanos == NEVER ? NEVER : now() + nanos;
    }

    public static boolean hasPassed(long deadline) {
        return deadline != NEVER && now() >= deadline;
    }

    /** A timeout or delay that a user gave. A time left that has turned negative means not to wait. */
    public static long nanosOf(Duration duration) {
        if (Objects.requireNonNull(duration, "the duration is null").isNegative()) {
            return 0;
        }
        return duration.compareTo(AS_GOOD_AS_NEVER) >= 0 ? NEVER : duration.toNanos();
    }

    /** A duration that is not a time left, and so can be negative only by mistake. */
    public static long nanosOfSetting(String what, Duration duration) {
        if (Objects.requireNonNull(duration, "the duration is null").isNegative()) {
            throw new IllegalArgumentException(what + " cannot be negative, but is " + duration);
        }
        return nanosOf(duration);
    }
}
