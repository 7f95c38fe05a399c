package io.transactors.stm;

import io.transactors.internal.cell.Cells;
import io.transactors.internal.cell.Named;
import io.transactors.internal.cell.Update;
import io.transactors.internal.txn.Txn;
import java.util.Objects;
import java.util.function.LongUnaryOperator;

/** A transactional {@code long}, without boxing. Outside a block, each operation is a transaction of its own. */
public sealed class TLong extends TransactionalRef {
    private TLong(long value) {
        super(null, value);
    }

    /** A new ref. It holds {@code value} even if the block that made it rolls back. */
    public static TLong of(long value) {
        return new TLong(value);
    }

    /** A new ref with a name for errors and statistics. */
    public static TLong named(String name, long value) {
        return new NamedLong(Objects.requireNonNull(name, "name"), value);
    }

    /** The value. The block runs again if another commits a different one first. */
    public final long get() {
        Txn txn = Txn.current();
        return txn == null ? Cells.committedBits(this) : txn.readBits(this);
    }

    /** Stores a value. Storing the value that the ref holds disturbs no reader. */
    public final void set(long value) {
        Txn txn = Txn.current();
        if (txn == null) {
            Stm.atomic(() -> set(value));
        } else {
            txn.writeBits(this, value);
        }
    }

    /** Reads the value, adds {@code delta} and returns the sum, which wraps around as a {@code long} does. */
    public final long add(long delta) {
        Txn txn = Txn.current();
        if (txn == null) {
            return Stm.atomic(() -> add(delta));
        }
        return txn.addToBits(this, delta);
    }

    /** As {@link TRef#commute}. */
    public final void commute(LongUnaryOperator f) {
        Objects.requireNonNull(f, "f");
        Txn txn = Txn.current();
        if (txn == null) {
            Stm.atomic(() -> commute(f));
        } else {
            txn.commute(this, Update.ofBits(f));
        }
    }

    private static final class NamedLong extends TLong implements Named {
        private final String name;

        NamedLong(String name, long value) {
            super(value);
            this.name = name;
        }

        @Override
        public String name() {
            return name;
        }
    }
}
