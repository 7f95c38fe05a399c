package io.transactors.durable;

import java.util.Optional;

/**
 * A handler's access to the key that it serves. It works only during that request, and throws {@link
 * IllegalStateException} afterwards.
 *
 * @param <S> the type of the state
 */
public interface Self<S> {
    /** The key that the request was sent to. */
    String key();

    /** The key's state, with the block's changes so far. A key that has none has the server's initial state. */
    S state();

    /**
     * Replaces the state. Nothing else changes it: a change made in place is not stored.
     *
     * @throws IllegalArgumentException if it is too large, or would not be read back equal
     */
    void set(S state);

    /** Returns the key to the initial state and frees its storage. Its timers and waiting requests stay. */
    void reset();

    /**
     * Identifies the one-way request or timer in hand, for an outside effect that must not happen twice. It is the same
     * in every run, try and redelivery, and on every JVM. It is empty in a {@code call}.
     */
    Optional<String> requestId();
}
