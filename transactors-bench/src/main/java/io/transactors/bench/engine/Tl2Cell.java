package io.transactors.bench.engine;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/** A location of the plain TL2, with its versioned lock. Versions are even, and the low bit is the lock. */
public abstract sealed class Tl2Cell {
    /** A location that holds 64 bits. */
    public static final class Word extends Tl2Cell {
        volatile long bits;
    }

    /** A location that holds an object. */
    public static final class Ref extends Tl2Cell {
        volatile @Nullable Object value;
    }

    static final long LOCKED = 1;

    private static final VarHandle WORD = handle(Tl2Cell.class, "word", long.class);
    private static final VarHandle BITS = handle(Word.class, "bits", long.class);
    private static final VarHandle VALUE = handle(Ref.class, "value", Object.class);

    final int hash = ThreadLocalRandom.current().nextInt();
    volatile long word;

    Tl2Cell() {}

    private static VarHandle handle(Class<?> owner, String field, Class<?> type) {
        try {
            return MethodHandles.lookup().findVarHandle(owner, field, type);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError(field, e);
        }
    }

    boolean tryLock() {
        long seen = word;
        return (seen & LOCKED) == 0 && WORD.compareAndSet(this, seen, seen | LOCKED);
    }

    void unlock() {
        WORD.setRelease(this, word & ~LOCKED);
    }

    /** Release stores suffice: a reader that sees the new version, which is stored last, sees the contents. */
    void publish(long newBits, @Nullable Object newValue, long version) {
        if (this instanceof Word cell) {
            BITS.setRelease(cell, newBits);
        } else {
            VALUE.setRelease((Ref) this, newValue);
        }
        WORD.setRelease(this, version);
    }
}
