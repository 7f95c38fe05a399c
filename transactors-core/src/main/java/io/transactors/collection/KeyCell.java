package io.transactors.collection;

import io.transactors.internal.cell.Cell;
import java.util.concurrent.atomic.AtomicIntegerFieldUpdater;
import org.jspecify.annotations.Nullable;

/** The cell of one key. It holds the key's value, or null while the key is absent. */
final class KeyCell extends Cell {
    private static final AtomicIntegerFieldUpdater<KeyCell> HOLDS =
            AtomicIntegerFieldUpdater.newUpdater(KeyCell.class, "holds");

    /** The key that was last inserted; before that, the equal one that was looked up. */
    volatile Object key;

    /** A run that holds the cell, which spares it a second hold. A race only costs that second hold. */
    @Nullable
    Object holder;

    /** One for each insertion not yet undone or removed, and one for each run or sleep that found the key absent. */
    private volatile int holds;

    KeyCell(Object key, long absentSince) {
        super(null, 0, absentSince);
        this.key = key;
    }

    void hold() {
        HOLDS.incrementAndGet(this);
    }

    /** Returns whether that was the last hold. */
    boolean release() {
        return HOLDS.decrementAndGet(this) == 0;
    }

    boolean isHeld() {
        return holds > 0;
    }

    /** Leaves the key out: keys may be secret, and statistics count by this name. */
    @Override
    public String toString() {
        return "a key of a TMap or TSet";
    }
}
