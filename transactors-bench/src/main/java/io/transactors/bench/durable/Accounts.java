package io.transactors.bench.durable;

import static io.transactors.stm.Stm.atomic;

import io.transactors.durable.DurableServer;
import io.transactors.durable.Self;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.IntConsumer;

/** A balance for each key, to which a request adds. */
final class Accounts extends DurableServer<Long, Accounts.Add, Long> {
    static final long OPENING_CENTS = 100_000_000;

    private static final int OPERATIONS_PER_BLOCK = 2000;

    record Add(long cents) {}

    private final Runnable onRequest;

    Accounts() {
        this(() -> {});
    }

    Accounts(Runnable onRequest) {
        super("account", 0L);
        this.onRequest = onRequest;
    }

    @Override
    protected Long handle(Self<Long> self, Add add) {
        onRequest.run();
        long cents = self.state() + add.cents();
        if (cents < 0) {
            throw new IllegalStateException("overdrawn");
        }
        self.set(cents);
        return cents;
    }

    void openAccounts(int count) {
        inBlocks(count, key -> call(Integer.toString(key), new Add(OPENING_CENTS)));
    }

    static void inBlocks(int count, IntConsumer operation) {
        for (int start = 0; start < count; start += OPERATIONS_PER_BLOCK) {
            int first = start;
            atomic(() -> {
                for (int i = first; i < Math.min(count, first + OPERATIONS_PER_BLOCK); i++) {
                    operation.accept(i);
                }
            });
        }
    }

    /** Moves a cent between two of {@code count} accounts. If {@code hot}, it always goes to the first. */
    void transfer(int count, boolean hot) {
        int to = hot ? 0 : ThreadLocalRandom.current().nextInt(count);
        int from = otherThan(to, count);
        atomic(() -> {
            call(Integer.toString(from), new Add(-1));
            call(Integer.toString(to), new Add(1));
        });
    }

    static int otherThan(int account, int count) {
        return (account + ThreadLocalRandom.current().nextInt(1, count)) % count;
    }
}
