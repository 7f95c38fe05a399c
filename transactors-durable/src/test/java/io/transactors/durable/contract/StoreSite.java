package io.transactors.durable.contract;

import io.transactors.durable.DurableServer;
import io.transactors.durable.StoreOptions;
import io.transactors.insight.StoreStats;

/** Where one test's store lives. Those that are opened there stand for JVMs that share it, and are closed with the test. */
public interface StoreSite {
    OpenedStore open(StoreOptions options, DurableServer<?, ?, ?>... servers);

    default OpenedStore open(DurableServer<?, ?, ?>... servers) {
        return open(StoreOptions.defaults(), servers);
    }

    /** A store that leaves requests where they are. */
    default OpenedStore openSender(DurableServer<?, ?, ?>... servers) {
        return open(StoreOptions.defaults().handlerThreads(0), servers);
    }

    /** Another store in the same database or cluster. */
    OpenedStore openUnrelated();

    /** How many keys have a stored state. */
    long states() throws Exception;

    /** Those of the store that has been open for longest. */
    StoreStats stats();
}
