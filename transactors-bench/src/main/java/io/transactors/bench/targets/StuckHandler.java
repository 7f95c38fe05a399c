package io.transactors.bench.targets;

import io.transactors.actor.Server;
import io.transactors.bench.measure.Mode;
import io.transactors.bench.measure.Outcome;
import io.transactors.bench.measure.Trial;
import io.transactors.bench.measure.Workload;
import io.transactors.bench.measure.WrongAnswerException;
import io.transactors.stm.Stm;
import io.transactors.stm.TransactionTimeoutException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;

/** How long a caller waits for a handler that neither returns nor heeds an interrupt. */
record StuckHandler(boolean timeoutOnBlock) implements Workload<Mode> {
    static final Duration TIMEOUT = Duration.ofMillis(50);

    /** The handler gives up at last, so that a timeout that fails shows as a long wait and not as a hang. */
    private static final Duration STUCK_FOR = Duration.ofSeconds(2);

    @Override
    public String name() {
        return "ms in a stuck " + (timeoutOnBlock ? "block" : "call") + ", timeout " + TIMEOUT.toMillis();
    }

    @Override
    public Trial prepare(Mode mode) {
        return () -> {
            AtomicBoolean released = new AtomicBoolean();
            long start = System.nanoTime();
            try (Server<String, String> server = Server.of(request -> {
                while (!released.get() && System.nanoTime() - start < STUCK_FOR.toNanos()) {
                    Thread.onSpinWait();
                }
                return request;
            })) {
                try {
                    return Outcome.of(nanosUntilTimeout(server));
                } finally {
                    released.set(true);
                }
            }
        };
    }

    private long nanosUntilTimeout(Server<String, String> server) {
        long start = System.nanoTime();
        try {
            if (timeoutOnBlock) {
                Stm.options().timeout(TIMEOUT).atomic(() -> server.call("request"));
            } else {
                Stm.atomic(() -> server.call("request", TIMEOUT));
            }
        } catch (TransactionTimeoutException expected) {
            return System.nanoTime() - start;
        }
        throw new WrongAnswerException("the call outlasted its timeout and returned");
    }
}
