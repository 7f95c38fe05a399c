package io.transactors.internal.support;

import java.util.concurrent.TimeUnit;

/**
 * The start of a wait, before it sleeps. Waking a thread takes tens of microseconds, so two that talk to each other and
 * spin for less would each outwait the other's spin for ever. A thread whose recent waits were all short therefore
 * outlasts a wake-up. Any other spins briefly, and a virtual thread not at all, as it would hold up its carrier.
 */
public final class Spin {
    private static final boolean HAS_OTHER_CORES = Runtime.getRuntime().availableProcessors() > 1;
    private static final long SHORT_WAIT = TimeUnit.MICROSECONDS.toNanos(100);
    private static final int SHORT_WAITS_FOR_PATIENCE = 4;
    private static final int PAUSES_BETWEEN_YIELDS = HAS_OTHER_CORES ? 16 : 0;
    private static final int BRIEF_YIELDS = 4;

    private static final long SHORTEST_NAP = TimeUnit.MICROSECONDS.toNanos(20);
    private static final long LONGEST_NAP = TimeUnit.MILLISECONDS.toNanos(10);

    /** How one thread's recent waits went. */
    public static final class RecentWaits {
        private int shortWaitsInARow;
    }

    private final RecentWaits recent;
    private final boolean patient;
    private final long began = Deadline.now();
    private boolean over;
    private int pauses;
    private int yields;

    public Spin(RecentWaits recent) {
        this.recent = recent;
        patient = HAS_OTHER_CORES && recent.shortWaitsInARow >= SHORT_WAITS_FOR_PATIENCE;
        over = !patient && Threads.isVirtual(Thread.currentThread());
    }

    /** How long to sleep, having waited for {@code nanos}, on a condition that nobody announces. */
    public static long napAfter(long nanos) {
        return Math.max(SHORTEST_NAP, Math.min(LONGEST_NAP, nanos / 8));
    }

    /** Pauses once. Returns false, without pausing, when it is time to sleep. */
    @SuppressWarnings("ThreadPriorityCheck") // the thread that is waited for may need this core, or this carrier
    public boolean pause() {
        if (over) {
            return false;
        }
        if (pauses++ < PAUSES_BETWEEN_YIELDS) {
            Thread.onSpinWait();
            return true;
        }
        Thread.yield();
        pauses = 0;
        over = patient ? !isShort() : ++yields == BRIEF_YIELDS;
        return true;
    }

    /** Notes how long the whole wait took. */
    public void end() {
        recent.shortWaitsInARow = isShort() ? Math.min(recent.shortWaitsInARow + 1, SHORT_WAITS_FOR_PATIENCE) : 0;
    }

    private boolean isShort() {
        return Deadline.now() - began < SHORT_WAIT;
    }
}
