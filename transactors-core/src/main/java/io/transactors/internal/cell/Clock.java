package io.transactors.internal.cell;

import java.util.concurrent.atomic.AtomicLong;

/** The global version clock. It counts in twos, so that a version leaves the low bit of a lock word free. */
public final class Clock {
    public static final long STEP = 2;

    private static final AtomicLong TIME = new AtomicLong();

    private Clock() {}

    public static long now() {
        return TIME.get();
    }

    public static long tick() {
        return TIME.addAndGet(STEP);
    }
}
