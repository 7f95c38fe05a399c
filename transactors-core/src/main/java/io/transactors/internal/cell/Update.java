package io.transactors.internal.cell;

import java.util.function.LongUnaryOperator;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A change to a cell that is worked out at commit, from the newest contents. Immutable. */
public interface Update {
    default @Nullable Object applyToValue(@Nullable Object value) {
        return value;
    }

    default long applyToBits(long bits) {
        return bits;
    }

    /** Whether it only changes the bits, by the library's own code, which cannot throw or wait. */
    default boolean isArithmetic() {
        return false;
    }

    /** One update with the effect of this one and then {@code next}, or null to keep both. */
    default @Nullable Update absorb(Update next) {
        return null;
    }

    @SuppressWarnings("unchecked") // the cell holds only values of T
    static <T extends @Nullable Object> Update ofValue(UnaryOperator<T> f) {
        return new Update() {
            @Override
            public @Nullable Object applyToValue(@Nullable Object value) {
                return f.apply((T) value);
            }
        };
    }

    static Update ofBits(LongUnaryOperator f) {
        return new Update() {
            @Override
            public long applyToBits(long bits) {
                return f.applyAsLong(bits);
            }
        };
    }
}
