package io.transactors.kafka;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.durable.StoreOptions;
import io.transactors.durable.contract.Accounts;
import io.transactors.durable.contract.Fixture;
import io.transactors.kafka.local.Broker;
import io.transactors.stm.ConnectionFailedException;
import io.transactors.stm.OutcomeUnknownException;
import io.transactors.stm.TLong;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Properties;
import kafka.server.KafkaRaftServer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Has a broker of its own, to take away. */
@Tag("slow")
class OutageTest extends Fixture {
    @Test
    void whileKafkaIsAwayOutcomesAreUnknownAndCloseStillEnds(@TempDir Path folder) throws Exception {
        Map<String, String> settings = Broker.cluster(1, folder).get(0);
        KafkaRaftServer broker = Broker.start(settings);
        Properties config = new Properties();
        config.put("bootstrap.servers", Broker.addressOf(settings));
        config.put("application.id", "outage");
        config.put("state.dir", folder.resolve("state").toString());
        StoreOptions options = StoreOptions.defaults().partitions(1).closeTimeout(Duration.ZERO);
        try (KafkaStore patient = KafkaStore.open(config, options, elsewhere);
                KafkaStore hasty = KafkaStore.open(
                        config, options.handlerThreads(0).outcomeTimeout(Duration.ofMillis(300)), accounts)) {
            try {
                assertThat(elsewhere.add("a", 1)).isOne();
            } finally {
                broker.shutdown();
                broker.awaitShutdown();
            }
            Task<Boolean> closing = startAction(patient::close);
            TLong ref = TLong.of(0);
            assertThatThrownBy(() -> atomic(() -> {
                        ref.add(1);
                        accounts.send("a", new Accounts.Add(1));
                    }))
                    .isInstanceOf(OutcomeUnknownException.class);
            assertThat(ref.get()).isZero();
            assertThatThrownBy(() -> accounts.get("a")).isInstanceOf(OutcomeUnknownException.class);
            assertThatThrownBy(hasty::backlog).isInstanceOf(ConnectionFailedException.class);
            assertThat(hasty.isRunning()).isTrue();
            closing.get();
        }
    }
}
