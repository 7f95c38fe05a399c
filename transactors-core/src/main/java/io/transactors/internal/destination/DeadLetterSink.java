package io.transactors.internal.destination;

import org.jspecify.annotations.Nullable;

/** Takes a message that will never be handled. */
public interface DeadLetterSink {
    void accept(String target, Object message, String reason, @Nullable Throwable cause);
}
