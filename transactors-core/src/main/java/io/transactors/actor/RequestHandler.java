package io.transactors.actor;

import org.jspecify.annotations.Nullable;

/**
 * A server's handler as a lambda, for {@link Server#of(RequestHandler)}.
 *
 * @param <Q> the type of the requests
 * @param <R> the type of the replies, which may be null
 */
@FunctionalInterface
public interface RequestHandler<Q, R extends @Nullable Object> {
    /** See {@link Server#handle}. */
    R handle(Q request) throws Exception;
}
