package io.transactors.internal.mailbox;

import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** How a mailbox, transactor or server was set up. */
public record DestinationSettings(
        @Nullable String name,
        int capacity,
        @Nullable Executor executor,
        @Nullable DeadLetterSink deadLetters) {
    public static final int UNBOUNDED = Integer.MAX_VALUE;

    /** Takes a message that will never be handled. */
    public interface DeadLetterSink {
        void accept(String target, Object message, String reason, @Nullable Throwable cause);
    }
}
