package io.transactors.stm;

import io.transactors.internal.block.Blocks;
import io.transactors.internal.rerun.Settings;
import io.transactors.internal.support.Deadline;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Settings for a block. They are immutable, so keep one in a constant and use it from any thread.
 *
 * <p>A nested block obeys its own timeout as well as the outer one. Its other options are those of the outermost block.
 */
public final class Options {
    static final Options DEFAULT = new Options(Settings.DEFAULT);

    private final Settings settings;

    private Options(Settings settings) {
        this.settings = settings;
    }

    /** Gives the block a name for errors, logs and statistics. */
    public Options named(String name) {
        return new Options(settings.withName(Objects.requireNonNull(name, "name")));
    }

    /**
     * Ends every wait of the block with {@link TransactionTimeoutException} once {@code limit} has passed since its first
     * run began. It does not interrupt the block's own code. A limit that is zero or negative means not to wait.
     */
    public Options timeout(Duration limit) {
        return new Options(settings.withTimeout(Deadline.nanosOf(limit)));
    }

    /** Throws {@link TooManyAttemptsException} once {@code n} runs have lost. Waking from a retry is not a loss. */
    public Options maxAttempts(int n) {
        if (n < 1) {
            throw new IllegalArgumentException("maxAttempts must be at least 1, but is " + n);
        }
        return new Options(settings.withMaxAttempts(n));
    }

    /**
     * Finds conflicts when they arise, not at commit. The block is stopped as soon as a commit changes what it has read,
     * and of two eager blocks that write one ref, the younger waits or is rolled back. Each read and write costs more.
     */
    public Options eager() {
        return new Options(settings.withEager());
    }

    /** As {@link Stm#atomic(Action)}, with these options. */
    public <X extends Exception> void atomic(Action<X> body) throws X {
        Blocks.run(settings, Objects.requireNonNull(body, "body"));
    }

    /** As {@link Stm#atomic(Block)}, with these options. */
    public <T extends @Nullable Object, X extends Exception> T atomic(Block<T, X> body) throws X {
        return Blocks.call(settings, Objects.requireNonNull(body, "body"));
    }
}
