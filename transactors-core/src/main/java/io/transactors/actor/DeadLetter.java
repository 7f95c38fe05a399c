package io.transactors.actor;

import org.jspecify.annotations.Nullable;

/**
 * A message that was accepted but will never be handled.
 *
 * @param target the mailbox, transactor or server that it was sent to, as logs name it
 * @param message the message
 * @param reason why, in words
 * @param cause the exception that led to it, or null
 */
public record DeadLetter(
        String target,
        Object message,
        String reason,
        @Nullable Throwable cause) {
    /**
     * How many dead letters a mailbox, transactor or server has had, for metrics.
     *
     * @throws IllegalArgumentException if {@code address} is none of those
     */
    public static long countOf(Address<?> address) {
        return Mailbox.requireDestination(address).deadLetterCount();
    }
}
