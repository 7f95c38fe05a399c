package io.transactors.stm;

import io.transactors.internal.cell.Cell;
import io.transactors.internal.cell.Update;
import io.transactors.internal.txn.Txn;
import java.util.Objects;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/** A transactional {@code long}, without boxing. Outside a block, each operation is a transaction of its own. */
public final class TLong {
    private final Cell cell;

    private TLong(@Nullable String name, long value) {
        cell = new Cell(name, null, value);
    }

    /** A new ref. It holds {@code value} even if the block that made it rolls back. */
    public static TLong of(long value) {
        return new TLong(null, value);
    }

    /** A new ref with a name for errors and statistics. */
    public static TLong named(String name, long value) {
        return new TLong(Objects.requireNonNull(name, "name"), value);
    }

    /** The value. The block runs again if another commits a different one first. */
    public long get() {
        Txn txn = Txn.current();
        return txn == null ? cell.committedBits() : txn.readBits(cell);
    }

    /** Stores a value. Storing the value that the ref holds disturbs no reader. */
    public void set(long value) {
        Txn txn = Txn.current();
        if (txn == null) {
            Stm.atomic(() -> set(value));
        } else {
            txn.writeBits(cell, value);
        }
    }

    /** Reads the value, adds {@code delta} and returns the sum, which wraps around as a {@code long} does. */
    public long add(long delta) {
        Txn txn = Txn.current();
        if (txn == null) {
            return Stm.atomic(() -> add(delta));
        }
        long sum = txn.readBits(cell) + delta;
        txn.writeBits(cell, sum);
        return sum;
    }

    /** As {@link TRef#commute}. */
    public void commute(LongUnaryOperator f) {
        Objects.requireNonNull(f, "f");
        Txn txn = Txn.current();
        if (txn == null) {
            Stm.atomic(() -> commute(f));
        } else {
            txn.commute(cell, Update.ofBits(f));
        }
    }

    /** The ref's name, not its value: printing a ref is not a read. */
    @Override
    public String toString() {
        return cell.toString();
    }
}
