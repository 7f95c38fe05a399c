package io.transactors.internal.txn;

import io.transactors.internal.cell.Cell;
import io.transactors.internal.cell.PendingUpdate;
import io.transactors.internal.cell.Update;
import io.transactors.internal.cell.Write;
import org.jspecify.annotations.Nullable;

/** Updates that wait for the commit, and what happens when the run wants their result sooner. */
public final class Commutes {
    private Commutes() {}

    static void add(Txn txn, Cell cell, Update update) {
        Write existing = txn.writes.find(cell);
        PendingUpdate pending =
                PendingUpdate.append(existing == null ? null : existing.pending, update, authorOf(txn, update));
        txn.writes.open(cell).pending = pending;
    }

    /** See {@link PendingUpdate#author}. */
    public static @Nullable Object authorOf(Txn txn, Update update) {
        return update.isArithmetic() ? null : txn.history();
    }

    /** Turns the cell's pending updates into a read and a write. */
    static Write resolve(Txn txn, Cell cell) {
        Write entry = txn.writes.open(cell);
        Write result = new Write();
        result.copyFrom(entry);
        if (!result.assigned) {
            Write contents = Validation.readLate(txn, cell);
            result.value = contents.value;
            result.bits = contents.bits;
            result.assigned = true;
        }
        applySealed(txn, result);
        entry.copyFrom(result);
        return entry;
    }

    /** What the run's own writes and updates make of {@code base}. Records no read and changes no write. */
    public static @Nullable Object preview(Txn txn, Cell cell, @Nullable Object base) {
        txn.step();
        Write entry = txn.writes.find(cell);
        if (entry == null) {
            return base;
        }
        Write result = new Write();
        result.copyFrom(entry);
        if (!result.assigned) {
            result.value = base;
        }
        applySealed(txn, result);
        return result.value;
    }

    private static void applySealed(Txn txn, Write entry) {
        if (entry.pending == null) {
            return;
        }
        int budget = txn.budget;
        txn.budget = 0;
        txn.sealed = true;
        try {
            for (PendingUpdate node : entry.pending.oldestFirst()) {
                apply(node.update, entry);
            }
            entry.pending = null;
        } finally {
            txn.sealed = false;
            txn.budget = budget;
        }
    }

    public static void apply(Update update, Write entry) {
        entry.value = update.applyToValue(entry.value);
        entry.bits = update.applyToBits(entry.bits);
    }
}
