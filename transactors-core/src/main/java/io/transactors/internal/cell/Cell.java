package io.transactors.internal.cell;

import java.lang.invoke.VarHandle;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * One transactional location: an object, 64 bits, and the versioned lock that guards both.
 *
 * <p>A ref is its own cell, which saves an object and a cache miss. Whatever is public here would be part of each ref, so
 * other packages go through {@link Cells}.
 */
public class Cell {
    /** The version of the last change, plus {@link Cells#LOCKED} while a commit holds the cell. */
    volatile long word;

    volatile @Nullable Object value;
    volatile long bits;

    /** Replaced, never changed in place; null when there is none. */
    volatile Watcher @Nullable [] watchers;

    final int hash = ThreadLocalRandom.current().nextInt();

    /** A cell that has had these contents for ever. */
    public Cell(@Nullable Object value, long bits) {
        this(value, bits, 0);
    }

    /** A cell whose contents are unknown to snapshots before {@code version}, which is a past clock value. */
    @SuppressWarnings("this-escape") // only its fields are set
    public Cell(@Nullable Object value, long bits, long version) {
        Cells.publish(this, value, bits, version);
        VarHandle.releaseFence(); // as for a final field: a thread that gets the ref through a race sees it filled
    }

    @Override
    public String toString() {
        return this instanceof Named named ? "ref '" + named.name() + "'" : "unnamed ref #" + Integer.toHexString(hash);
    }
}
