package io.transactors.durable.internal.handling;

import io.transactors.internal.events.StoreTally;
import io.transactors.internal.txn.Txn;

/** An open store, as its servers see it. */
public interface Store {
    /** The run's view of this store, which takes part in the run's commit. */
    RunView viewOf(Txn txn);

    StoreSettings settings();

    /** Made at random with the store, and the same on every JVM. */
    String id();

    StoreTally tally();
}
