package io.transactors.bench.engine;

import io.transactors.bench.measure.Worker;
import io.transactors.stm.Block;
import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * The baseline: TL2 as in Dice, Shalev and Shavit's "Transactional Locking II", with no messages, nesting, retry or
 * hooks. As in Transactors, the transaction belongs to the thread and is reused, so a block allocates nothing.
 */
public final class Tl2Engine implements Engine<Tl2Cell.Word, Tl2Cell.Ref> {
    private static final ThreadLocal<Tl2Transaction> CURRENT = ThreadLocal.withInitial(Tl2Transaction::new);
    private static final int LOSSES_BEFORE_YIELDING = 8;
    private static final int FIRST_BACK_OFF_SPINS = 16;

    @Override
    public Tl2Cell.Word[] words(int count) {
        Tl2Cell.Word[] cells = new Tl2Cell.Word[count];
        Arrays.setAll(cells, any -> new Tl2Cell.Word());
        return cells;
    }

    @Override
    public Tl2Cell.Ref[] refs(int count) {
        Tl2Cell.Ref[] cells = new Tl2Cell.Ref[count];
        Arrays.setAll(cells, any -> new Tl2Cell.Ref());
        return cells;
    }

    @Override
    public long get(Tl2Cell.Word word) {
        return current().readBits(word);
    }

    @Override
    public void set(Tl2Cell.Word word, long value) {
        current().open(word).bits = value;
    }

    @Override
    public @Nullable Object read(Tl2Cell.Ref ref) {
        return current().readValue(ref);
    }

    @Override
    public void write(Tl2Cell.Ref ref, Object value) {
        current().open(ref).value = value;
    }

    @Override
    public <T> T atomic(Object guard, Block<T, RuntimeException> body) {
        Tl2Transaction transaction = current();
        for (int losses = 0; ; losses++) {
            transaction.begin();
            try {
                T result = body.run();
                if (transaction.commit()) {
                    return result;
                }
            } catch (Tl2Transaction.Conflict expected) {
                // The next run starts from a newer snapshot.
            } finally {
                transaction.end();
            }
            backOff(losses);
        }
    }

    /** The original passes the transaction to each operation. A field of the thread comes closest to that. */
    private static Tl2Transaction current() {
        if (!(Thread.currentThread() instanceof Worker worker)) {
            return CURRENT.get();
        }
        if (worker.local instanceof Tl2Transaction transaction) {
            return transaction;
        }
        worker.local = CURRENT.get();
        return CURRENT.get();
    }

    /** Waits a random time that doubles with each loss. After many, the lock's holder has probably lost its core. */
    @SuppressWarnings("ThreadPriorityCheck")
    private static void backOff(int losses) {
        if (losses >= LOSSES_BEFORE_YIELDING) {
            Thread.yield();
            return;
        }
        for (int spins = ThreadLocalRandom.current().nextInt(FIRST_BACK_OFF_SPINS << losses); spins > 0; spins--) {
            Thread.onSpinWait();
        }
    }
}
