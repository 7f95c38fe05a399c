package io.transactors.collection;

import io.transactors.internal.cell.Clock;
import io.transactors.internal.support.Log;
import java.util.Collection;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLongArray;
import org.jspecify.annotations.Nullable;

/**
 * Finds each key's cell, and forgets a cell when nobody holds it. The index itself is not transactional.
 *
 * <p>A key has at most one cell that can still change. Cells enter and leave under the hash table's lock for that key.
 */
final class KeyIndex {
    private static final int STRIPE_BITS = 6;
    private static final int GOLDEN_RATIO = 0x9E3779B9;

    private final ConcurrentHashMap<Object, KeyCell> cells = new ConcurrentHashMap<>();

    /**
     * For each stripe of keys, a clock value no older than its last removal. A new cell starts at that version, so a
     * snapshot from before a removal cannot take the key for absent.
     */
    private final AtomicLongArray lastRemovals = new AtomicLongArray(1 << STRIPE_BITS);

    static int stripeOf(Object key) {
        return (key.hashCode() * GOLDEN_RATIO) >>> (Integer.SIZE - STRIPE_BITS);
    }

    @Nullable
    KeyCell find(Object key) {
        return cells.get(key);
    }

    /** The cells of all present keys and of some absent ones, weakly consistent. */
    Collection<KeyCell> cells() {
        return cells.values();
    }

    /** The key's cell, which stays its cell until it is released. */
    KeyCell hold(Object key) {
        return cells.compute(key, (unused, indexed) -> {
            KeyCell cell = indexed != null ? indexed : new KeyCell(key, lastRemovals.get(stripeOf(key)));
            cell.hold();
            return cell;
        });
    }

    /** Gives up the hold of a key's insertion, once its removal has committed. */
    void releaseRemoved(KeyCell cell, int stripe) {
        lastRemovals.accumulateAndGet(stripe, Clock.now(), Math::max);
        release(cell);
    }

    /** Never throws, because the run's outcome is already decided. */
    @SuppressWarnings("ReferenceEquality")
    void release(KeyCell cell) {
        if (!cell.release()) {
            return;
        }
        try {
            cells.computeIfPresent(cell.key, (unused, indexed) -> indexed != cell || cell.isHeld() ? indexed : null);
        } catch (RuntimeException | Error failure) {
            Log.get()
                    .warn(
                            "The equals or hashCode of an absent key threw. The contents are intact, but the key stays"
                                    + " in memory until a block looks it up again.",
                            failure);
        }
    }
}
