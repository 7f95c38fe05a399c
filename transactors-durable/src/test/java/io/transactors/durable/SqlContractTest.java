package io.transactors.durable;

import io.transactors.durable.contract.DeadLetterContract;
import io.transactors.durable.contract.LifeCycleContract;
import io.transactors.durable.contract.LimitsContract;
import io.transactors.durable.contract.OneWayContract;
import io.transactors.durable.contract.OpenedStore;
import io.transactors.durable.contract.StateContract;
import io.transactors.durable.contract.StoreSite;
import io.transactors.durable.contract.TimerContract;
import io.transactors.durable.contract.UpgradeContract;
import io.transactors.insight.Insight;
import io.transactors.insight.StoreStats;
import java.sql.SQLException;
import java.util.List;
import org.junit.jupiter.api.Nested;

/** The contract of all stores, on SQL. */
class SqlContractTest extends Contract {
    private final StoreSite stores = new StoreSite() {
        @Override
        public OpenedStore open(StoreOptions options, DurableServer<?, ?, ?>... servers) {
            return new Opened(site.open(options, servers));
        }

        @Override
        public OpenedStore openUnrelated() {
            return open(StoreOptions.defaults().tablePrefix("other_"));
        }

        @Override
        public long states() throws SQLException {
            return site.rows("transactors_states");
        }

        @Override
        public StoreStats stats() {
            return statsOfFirstStore();
        }
    };

    private record Opened(SqlStore store) implements OpenedStore {
        @Override
        public long backlog() {
            return store.backlog();
        }

        @Override
        public List<FailedRequest> deadLetters(int most) {
            return store.deadLetters(most);
        }

        @Override
        public void redeliver(FailedRequest letter) {
            store.redeliver(letter);
        }

        @Override
        public void discard(FailedRequest letter) {
            store.discard(letter);
        }

        @Override
        public void close() {
            store.close();
        }
    }

    @Nested
    class States extends StateContract {
        States() {
            super(stores);
        }
    }

    @Nested
    class OneWayRequests extends OneWayContract {
        OneWayRequests() {
            super(stores);
        }

        @Override
        protected boolean ranWithoutConflict() {
            return Insight.stores().stream().allMatch(stats -> stats.conflicts() == 0);
        }
    }

    @Nested
    class Timing extends TimerContract {
        Timing() {
            super(stores);
        }
    }

    @Nested
    class DeadLetters extends DeadLetterContract {
        DeadLetters() {
            super(stores);
        }
    }

    @Nested
    class LifeCycle extends LifeCycleContract {
        LifeCycle() {
            super(stores);
        }
    }

    @Nested
    class Upgrades extends UpgradeContract {
        Upgrades() {
            super(stores);
        }

        @Override
        protected void retire(OpenedStore old) {
            // Any JVM takes any key.
        }
    }

    @Nested
    class Limits extends LimitsContract {
        Limits() {
            super(stores);
        }
    }
}
