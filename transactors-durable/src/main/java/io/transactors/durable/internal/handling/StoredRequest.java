package io.transactors.durable.internal.handling;

import io.transactors.durable.internal.form.Key;
import org.jspecify.annotations.Nullable;

/**
 * A one-way request or a due timer, as a store hands it out.
 *
 * @param origin the id that it had first, before any redelivery
 * @param timer which timer it is, if it is one
 * @param failedTries how often its handler has failed
 * @param body null if it is large, and is to be fetched when its turn has come
 */
@SuppressWarnings("ArrayRecordComponent") // never compared
public record StoredRequest(
        long id, long origin, Key key, Change.@Nullable Timer timer, int failedTries, byte @Nullable [] body) {}
