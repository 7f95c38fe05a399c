package io.transactors.kafka;

import io.transactors.durable.contract.DeadLetterContract;
import io.transactors.durable.contract.LifeCycleContract;
import io.transactors.durable.contract.LimitsContract;
import io.transactors.durable.contract.OneWayContract;
import io.transactors.durable.contract.OpenedStore;
import io.transactors.durable.contract.StateContract;
import io.transactors.durable.contract.TimerContract;
import io.transactors.durable.contract.UpgradeContract;
import java.io.IOException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Nested;

/** The contract of all stores, on Kafka. */
class ContractTest {
    private final KafkaSite stores = new KafkaSite();

    @AfterEach
    void closeSite() throws IOException {
        stores.close();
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
            return stores.allStats().stream().allMatch(stats -> stats.conflicts() == 0);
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
            old.close(); // it keeps its partitions until it leaves
        }
    }

    @Nested
    class Limits extends LimitsContract {
        Limits() {
            super(stores);
        }
    }
}
