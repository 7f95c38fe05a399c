package io.transactors.internal.cell;

import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Spin;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** One transactional location: an object, 64 bits, and the versioned lock that guards both. */
public class Cell {
    public static final long LOCKED = 1;

    /** The version of the last change, plus {@link #LOCKED} while a commit holds the cell. */
    public volatile long word;

    public volatile @Nullable Object value;
    public volatile long bits;

    /** Replaced, never changed in place; null when there is none. */
    public volatile Watcher @Nullable [] watchers;

    public final int hash = ThreadLocalRandom.current().nextInt();
    private final @Nullable String name;

    /** A cell that has had these contents for ever. */
    public Cell(@Nullable String name, @Nullable Object value, long bits) {
        this(name, value, bits, 0);
    }

    /** A cell whose contents are unknown to snapshots before {@code version}, which is a past clock value. */
    public Cell(@Nullable String name, @Nullable Object value, long bits, long version) {
        this.name = name;
        CellAccess.publish(this, value, bits, version);
    }

    /** The newest committed object, without recording a read. Waits out a commit in progress. */
    public final @Nullable Object committedValue() {
        while (true) {
            long before = settledWord();
            Object result = value;
            if (word == before) {
                return result;
            }
        }
    }

    /** The newest committed bits, without recording a read. Waits out a commit in progress. */
    public final long committedBits() {
        while (true) {
            long before = settledWord();
            long result = bits;
            if (word == before) {
                return result;
            }
        }
    }

    /** The version, once no commit holds the cell. It cannot fail: a read outside a block works despite an interrupt. */
    public final long settledWord() {
        long seen = word;
        return (seen & LOCKED) == 0 ? seen : awaitUnlock();
    }

    /** A lock is held for nanoseconds, or for as long as a database takes to commit: spin, then sleep. */
    private long awaitUnlock() {
        Spin spin = new Spin(new Spin.RecentWaits());
        long began = Deadline.now();
        boolean interrupted = false;
        try {
            long seen = word;
            for (; (seen & LOCKED) != 0; seen = word) {
                if (!spin.pause()) {
                    interrupted |= Thread.interrupted();
                    nap(this, began);
                }
            }
            return seen;
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** Static, since Lincheck knows an instance method by its receiver's class and must know this one. */
    private static void nap(Cell locked, long began) {
        LockSupport.parkNanos(locked, Spin.napAfter(Deadline.now() - began));
    }

    /**
     * Called under the lock, once the commit is decided, before the contents are replaced. A subclass that keeps old
     * versions saves them here. It must not throw or wait. Only cells with pending updates are sure to be called.
     */
    public void replacing(@Nullable Object oldValue, long oldBits, long oldVersion, long newVersion) {}

    /** Whether a commit holds the cell or a block is registered on it. An idle cell has neither. */
    public final boolean isInUse() {
        return (word & LOCKED) != 0 || watchers != null;
    }

    public final boolean hasName() {
        return name != null;
    }

    @Override
    public String toString() {
        return name != null ? "ref '" + name + "'" : "unnamed ref #" + Integer.toHexString(hash);
    }
}
