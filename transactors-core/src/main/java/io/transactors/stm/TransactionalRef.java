package io.transactors.stm;

import io.transactors.internal.cell.Cell;
import org.jspecify.annotations.Nullable;

/** A {@link TRef} or a {@link TLong}. It has no operations; it is the type that Java infers where both are mixed. */
@SuppressWarnings("exports") // the superclass has no public member
public abstract sealed class TransactionalRef extends Cell permits TRef, TLong {
    TransactionalRef(@Nullable Object value, long bits) {
        super(value, bits);
    }

    /** The ref's name, not its value: printing a ref is not a read. */
    @Override
    public String toString() {
        return super.toString();
    }
}
