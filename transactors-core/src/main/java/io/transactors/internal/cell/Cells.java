package io.transactors.internal.cell;

import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Spin;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** The operations on a single cell. */
public final class Cells {
    /** Above every version, so one comparison finds a cell that is locked or too new. */
    public static final long LOCKED = 1L << 62;

    private static final VarHandle WORD = handle("word", long.class);
    private static final VarHandle VALUE = handle("value", Object.class);
    private static final VarHandle BITS = handle("bits", long.class);
    private static final VarHandle WATCHERS = handle("watchers", Watcher[].class);

    private Cells() {}

    public static long word(Cell cell) {
        return cell.word;
    }

    public static @Nullable Object value(Cell cell) {
        return cell.value;
    }

    public static long bits(Cell cell) {
        return cell.bits;
    }

    public static Watcher @Nullable [] watchers(Cell cell) {
        return cell.watchers;
    }

    public static int hash(Cell cell) {
        return cell.hash;
    }

    /** Whether a commit holds the cell or a block is registered on it. An idle cell has neither. */
    public static boolean isInUse(Cell cell) {
        return (cell.word & LOCKED) != 0 || cell.watchers != null;
    }

    /** The newest committed object, without recording a read. Waits out a commit in progress. */
    public static @Nullable Object committedValue(Cell cell) {
        while (true) {
            long before = settledWord(cell);
            Object result = cell.value;
            if (cell.word == before) {
                return result;
            }
        }
    }

    /** The newest committed bits, without recording a read. Waits out a commit in progress. */
    public static long committedBits(Cell cell) {
        while (true) {
            long before = settledWord(cell);
            long result = cell.bits;
            if (cell.word == before) {
                return result;
            }
        }
    }

    /** The version, once no commit holds the cell. It cannot fail: a read outside a block works despite an interrupt. */
    public static long settledWord(Cell cell) {
        long seen = cell.word;
        return (seen & LOCKED) == 0 ? seen : awaitUnlock(cell);
    }

    /** A lock is held for nanoseconds, or for as long as a database takes to commit: spin, then sleep. */
    private static long awaitUnlock(Cell cell) {
        Spin spin = new Spin(new Spin.RecentWaits());
        long began = Deadline.now();
        boolean interrupted = false;
        try {
            long seen = cell.word;
            for (; (seen & LOCKED) != 0; seen = cell.word) {
                if (!spin.pause()) {
                    interrupted |= Thread.interrupted();
                    nap(cell, began);
                }
            }
            return seen;
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private static void nap(Cell locked, long began) {
        LockSupport.parkNanos(locked, Spin.napAfter(Deadline.now() - began));
    }

    public static boolean tryLock(Cell cell, long unlockedWord) {
        return WORD.compareAndSet(cell, unlockedWord, unlockedWord | LOCKED);
    }

    /**
     * Stores the contents and unlocks. Release stores are enough: a reader that sees new contents also sees the lock
     * taken before them, so its second look at the word fails; one that sees the new word sees the contents.
     */
    public static void publish(Cell cell, @Nullable Object value, long bits, long version) {
        if (cell.value != value) { // spares a numeric cell the collector's store barrier
            VALUE.setRelease(cell, value);
        }
        BITS.setRelease(cell, bits);
        WORD.setRelease(cell, version);
    }

    public static void unlock(Cell cell, long unlockedWord) {
        WORD.setRelease(cell, unlockedWord);
    }

    static boolean replaceWatchers(Cell cell, Watcher @Nullable [] expected, Watcher @Nullable [] next) {
        return WATCHERS.compareAndSet(cell, expected, next);
    }

    private static VarHandle handle(String field, Class<?> type) {
        try {
            return MethodHandles.lookup().findVarHandle(Cell.class, field, type);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError("Cell." + field, e);
        }
    }
}
