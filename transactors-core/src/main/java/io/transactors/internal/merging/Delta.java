package io.transactors.internal.merging;

import io.transactors.internal.cell.Update;

/**
 * All of one transaction's updates to a mergeable object. Immutable, so a savepoint keeps just the pointer.
 *
 * <p>Deltas are combined as the run makes them, not by {@link #absorb}: that would also combine those of a group's
 * members, and an exception from users' code could then not be traced to one of them.
 *
 * @param <D> the implementing type
 */
public interface Delta<D extends Delta<D>> extends Update {
    /** One delta with the effect of this one and then {@code later}. */
    D followedBy(D later);
}
