package io.transactors.stm;

import io.transactors.internal.cell.Cells;
import io.transactors.internal.cell.Named;
import io.transactors.internal.cell.Update;
import io.transactors.internal.txn.Txn;
import java.util.Objects;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A transactional variable. Outside a block, each operation is a transaction of its own.
 *
 * <p>Null is a value. Changes made inside a stored object are not rolled back, so store immutable ones.
 *
 * @param <T> the type of the value
 */
public sealed class TRef<T extends @Nullable Object> extends TransactionalRef {
    private TRef(T value) {
        super(value, 0);
    }

    /** A new ref. It holds {@code value} even if the block that made it rolls back. */
    public static <T extends @Nullable Object> TRef<T> of(T value) {
        return new TRef<>(value);
    }

    /** A new ref with a name for errors and statistics. */
    public static <T extends @Nullable Object> TRef<T> named(String name, T value) {
        return new NamedRef<>(Objects.requireNonNull(name, "name"), value);
    }

    /** The value. The block runs again if another commits a different one first. */
    @SuppressWarnings({"unchecked", "NullAway"}) // the cell holds only values of T
    public final T get() {
        Txn txn = Txn.current();
        return (T) (txn == null ? Cells.committedValue(this) : txn.read(this));
    }

    /** Stores a value. Storing the very object that the ref holds disturbs no reader. */
    public final void set(T value) {
        Txn txn = Txn.current();
        if (txn == null) {
            Stm.atomic(() -> set(value));
        } else {
            txn.write(this, value);
        }
    }

    /** Reads the value, stores {@code f}'s result and returns it. */
    public final T update(UnaryOperator<T> f) {
        Objects.requireNonNull(f, "f");
        if (Txn.current() == null) {
            return Stm.atomic(() -> update(f));
        }
        T updated = f.apply(get());
        set(updated);
        return updated;
    }

    /**
     * Applies {@code f} to the newest value when the block commits. That conflicts with nothing unless the block also
     * reads this ref. {@code f} may run more than once and with the ref locked: keep it short and free of effects, and
     * use no ref in it.
     */
    public final void commute(UnaryOperator<T> f) {
        Objects.requireNonNull(f, "f");
        Txn txn = Txn.current();
        if (txn == null) {
            Stm.atomic(() -> commute(f));
        } else {
            txn.commute(this, Update.ofValue(f));
        }
    }

    private static final class NamedRef<T extends @Nullable Object> extends TRef<T> implements Named {
        private final String name;

        NamedRef(String name, T value) {
            super(value);
            this.name = name;
        }

        @Override
        public String name() {
            return name;
        }
    }
}
