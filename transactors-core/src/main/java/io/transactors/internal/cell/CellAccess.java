package io.transactors.internal.cell;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/** Every access to a cell that is not a plain volatile read or write. */
public final class CellAccess {
    private static final VarHandle WORD = handle("word", long.class);
    private static final VarHandle VALUE = handle("value", Object.class);
    private static final VarHandle BITS = handle("bits", long.class);
    private static final VarHandle WATCHERS = handle("watchers", Watcher[].class);

    private CellAccess() {}

    public static boolean tryLock(Cell cell, long unlockedWord) {
        return WORD.compareAndSet(cell, unlockedWord, unlockedWord | Cell.LOCKED);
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
