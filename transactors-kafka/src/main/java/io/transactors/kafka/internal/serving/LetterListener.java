package io.transactors.kafka.internal.serving;

import io.transactors.durable.internal.common.Warnings;
import io.transactors.durable.internal.handling.Letter;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.Semaphore;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Passes dead letters to the user's listener on another thread, and skips them while it is too far behind. A stream thread
 * cannot wait for room instead, since the listener may be calling a key of that very thread.
 */
final class LetterListener implements Consumer<Letter> {
    private static final Logger LOG = LoggerFactory.getLogger("io.transactors.durable");
    private static final int MOST_CHARACTERS = 32_000_000;

    /** So at most 10,000 wait. */
    private static final int LEAST_CHARACTERS = MOST_CHARACTERS / 10_000;

    private final Consumer<Letter> listener;
    private final Executor thread;
    private final Semaphore room = new Semaphore(MOST_CHARACTERS);

    /** Guarded by this. */
    private final Warnings skipped = new Warnings();

    LetterListener(Consumer<Letter> listener, Executor thread) {
        this.listener = listener;
        this.thread = thread;
    }

    @Override
    public void accept(Letter letter) {
        int size = Math.max(
                LEAST_CHARACTERS, letter.request().length() + letter.failure().length());
        if (!room.tryAcquire(size)) {
            skip(letter, "it is too far behind");
            return;
        }
        try {
            thread.execute(() -> tell(letter, size));
        } catch (RejectedExecutionException closed) {
            skip(letter, "the store has closed");
        }
    }

    private void tell(Letter letter, int size) {
        try {
            listener.accept(letter);
        } catch (RuntimeException | Error failure) {
            LOG.error("The listener for dead letters threw. The letter is stored.", failure);
        } finally {
            room.release(size);
        }
    }

    private synchronized void skip(Letter letter, String reason) {
        skipped.warn(
                "The listener is not told of a dead letter to {}, since {}. The letter is stored.",
                letter.key(),
                reason);
    }
}
