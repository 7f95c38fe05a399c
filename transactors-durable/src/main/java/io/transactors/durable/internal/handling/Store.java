package io.transactors.durable.internal.handling;

import io.transactors.durable.internal.form.Key;
import io.transactors.internal.events.StoreTally;
import io.transactors.internal.txn.Txn;
import org.jspecify.annotations.Nullable;

/** An open store, as its servers see it. */
public interface Store {
    /** The run's view of this store, which takes part in the run's commit. */
    RunView viewOf(Txn txn);

    StoreSettings settings();

    /** Made at random with the store, and the same on every JVM. */
    String id();

    StoreTally tally();

    /** Runs {@code action} once the current block's changes are stored. */
    void afterStored(Runnable action);

    /** Under {@link KafkaLimits}, serves a call that is made outside any block. Returns the reply, if it is not null. */
    byte @Nullable [] call(ServerKind<?, ?, ?> kind, Key key, String partition, byte[] request);
}
