package io.transactors.internal.cell;

import org.jspecify.annotations.Nullable;

/** What a transaction means to store in one cell. Entries are reused from run to run. */
public final class Write {
    @SuppressWarnings("NullAway.Init") // null only while the entry is spare
    public Cell cell;

    /** Whether {@link #value} and {@link #bits} are set. If not, {@link #pending} starts from the cell's contents. */
    public boolean assigned;

    public @Nullable Object value;

    public long bits;

    public @Nullable PendingUpdate pending;

    /** Its place in the write set's index, if that has one. */
    int slot;

    /** The savepoint for which the earlier state has been saved. */
    long savedFor;

    /** During a commit: the cell's word before it was locked, and whether the contents differ. */
    public long unlockedWord;

    public boolean changes;

    public void copyFrom(Write other) {
        assigned = other.assigned;
        value = other.value;
        bits = other.bits;
        pending = other.pending;
    }

    @SuppressWarnings("NullAway")
    void clear() {
        cell = null;
        assigned = false;
        value = null;
        bits = 0;
        pending = null;
    }
}
