package io.transactors.durable.internal.handling;

import io.transactors.durable.internal.form.Key;

/** A dead letter in the store with the id {@code store}. */
public record Letter(String store, long id, Key key, String request, String failure) {}
