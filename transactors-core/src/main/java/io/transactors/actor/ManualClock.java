package io.transactors.actor;

import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.TimeSource;
import io.transactors.stm.Stm;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeSet;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * Time that moves only when a test says so. Given to {@link ActorOptions#clock}, it governs the schedules that send to that
 * actor, its timed receives and its delays before a restart. The timeouts of blocks, calls, sends and closes keep to real
 * time. The code under test can read the same time from it as an {@link InstantSource}.
 */
public final class ManualClock implements InstantSource {
    private record Timer(long due, long number, Runnable task) {}

    private final Instant start;
    private final ReentrantLock advancing = new ReentrantLock();

    // Guarded by the set.
    private final NavigableSet<Timer> timers =
            new TreeSet<>(Comparator.comparingLong(Timer::due).thenComparingLong(Timer::number));
    private long timersMade;
    private long elapsed;

    final TimeSource source = new TimeSource() {
        @Override
        public long now() {
            synchronized (timers) {
                return elapsed;
            }
        }

        @Override
        public Alarm at(long due, Runnable task) {
            synchronized (timers) {
                if (due <= elapsed) {
                    return SYSTEM.at(0, task);
                }
                Timer timer = new Timer(due, timersMade++, task);
                timers.add(timer);
                return () -> {
                    synchronized (timers) {
                        timers.remove(timer);
                    }
                };
            }
        }
    };

    /** A clock that stands at {@link Instant#EPOCH}. */
    public ManualClock() {
        this(Instant.EPOCH);
    }

    /** A clock that stands at {@code start}. */
    public ManualClock(Instant start) {
        this.start = Objects.requireNonNull(start, "start");
    }

    @Override
    public Instant instant() {
        return start.plusNanos(source.now());
    }

    /**
     * Moves the time on. When it returns, the scheduled messages that fell due have been sent, in order, unless their target
     * was full. It does not wait for them to be handled.
     *
     * @throws IllegalArgumentException if {@code time} is negative, or takes the clock more than 146 years from its start
     * @throws IllegalStateException inside a block
     */
    public void advance(Duration time) {
        if (Stm.inTransaction()) {
            throw new IllegalStateException("advance() was called inside a block, whose rollback could not undo it.");
        }
        long nanos = Deadline.nanosOfSetting("The time to advance by", time);
        advancing.lock();
        try {
            if (nanos >= Deadline.NEVER / 2 - source.now()) {
                throw new IllegalArgumentException("A clock cannot go more than 146 years from its start: " + time);
            }
            long until = source.after(nanos);
            for (Timer timer = stepTowards(until); timer != null; timer = stepTowards(until)) {
                timer.task.run();
            }
        } finally {
            advancing.unlock();
        }
    }

    /** How many schedules, receives and restarts wait for this clock. A test can wait for one before it advances. */
    public int pendingTimers() {
        synchronized (timers) {
            return timers.size();
        }
    }

    private @Nullable Timer stepTowards(long until) {
        synchronized (timers) {
            Timer next = timers.isEmpty() || timers.first().due > until ? null : timers.pollFirst();
            elapsed = next == null ? until : next.due;
            return next;
        }
    }

    @Override
    public String toString() {
        return "manual clock at " + instant();
    }
}
