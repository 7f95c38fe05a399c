package io.transactors.internal.graph;

import org.jspecify.annotations.Nullable;

/**
 * The oldest wish of another for something that a run holds.
 *
 * @param since when it began
 * @param waiter whose it is; null for a message whose sender has committed
 */
public record Demand(long since, @Nullable Descriptor waiter) {}
