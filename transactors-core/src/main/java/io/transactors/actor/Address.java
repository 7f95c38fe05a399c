package io.transactors.actor;

import io.transactors.stm.ClosedException;

/**
 * Somewhere to send messages.
 *
 * @param <M> the type of the messages
 */
@FunctionalInterface
public interface Address<M> {
    /**
     * Sends {@code message}, which must not be null and should be immutable. Inside a block the message is tentative
     * until the block commits, and is withdrawn if it rolls back. One sender's messages arrive in order. If the
     * destination is bounded and full, this waits.
     *
     * @throws ClosedException if the destination is closed, unless the message is a closing actor's own follow-up,
     *     which becomes a dead letter, or the answer to a block of its that is still open
     */
    void send(M message);
}
