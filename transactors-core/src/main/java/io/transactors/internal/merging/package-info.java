/**
 * Mergeable objects, after Akkoorath and Bieniusa, "Transactions on Mergeable Objects": cells that take deltas, and the
 * snapshots from which {@code eventually} reads them.
 */
package io.transactors.internal.merging;
