package io.transactors.internal.cell;

import java.util.concurrent.atomic.AtomicLong;

/** The global version clock. */
public final class Clock {

    private static final AtomicLong TIME = new AtomicLong();

    private Clock() {}

    public static long now() {
        return TIME.get();
    }

    public static long tick() {
        return TIME.incrementAndGet();
    }
}
