package io.transactors.durable.internal.common;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

/** A close must go through to its end, so its waits are bounded by time and not by interrupts. */
public final class Joins {
    private Joins() {}

    public static void uninterruptibly(Thread thread, long millis) {
        long deadline = System.nanoTime() + MILLISECONDS.toNanos(Math.min(millis, Integer.MAX_VALUE));
        boolean interrupted = false;
        while (thread.isAlive() && deadline - System.nanoTime() > 0) {
            try {
                NANOSECONDS.timedJoin(thread, deadline - System.nanoTime());
            } catch (InterruptedException interrupt) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }
}
