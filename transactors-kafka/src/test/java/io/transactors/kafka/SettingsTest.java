package io.transactors.kafka;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.durable.StoreOptions;
import io.transactors.durable.internal.handling.StoreSettings;
import io.transactors.kafka.internal.cluster.ClientSettings;
import io.transactors.kafka.internal.format.Identity;
import java.time.Duration;
import java.util.Properties;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Settings are refused before any client is made. */
class SettingsTest {
    private static Properties config(String name, String value) {
        Properties defaults = new Properties();
        defaults.put("bootstrap.servers", SharedBroker.ADDRESS);
        defaults.put("application.id", "refused");
        defaults.put(name, value);
        return new Properties(defaults);
    }

    @ParameterizedTest
    @CsvSource({
        "processing.guarantee, at_least_once",
        "isolation.level, read_uncommitted",
        "main.consumer.isolation.level, read_uncommitted",
        "restore.consumer.isolation.level, read_uncommitted",
        "consumer.enable.auto.commit, true",
        "auto.offset.reset, latest",
        "producer.enable.idempotence, false",
        "acks, 1",
        "producer.transactional.id, shared",
        "transaction.timeout.ms, 60000",
        "producer.transaction.timeout.ms, 10001",
        "transaction.timeout.ms, soon",
        "transaction.timeout.ms, 5000",
        "commit.interval.ms, 3000",
        "max.request.size, 1000",
        "buffer.memory, 100000",
        "buffered.records.per.partition, 1000",
        "state.cleanup.dir.max.age.ms, -1",
        "state.cleanup.dir.max.age.ms, 302400001",
        "state.cleanup.delay.ms, 302400001",
        "state.cleanup.delay.ms, 9223372036854775807",
        "group.protocol, streams",
        "enable.transactional.statestores, true",
        "processing.exception.handler, org.apache.kafka.streams.errors.LogAndContinueProcessingExceptionHandler",
        "default.deserialization.exception.handler, org.apache.kafka.streams.errors.LogAndContinueExceptionHandler",
        "production.exception.handler, Lenient",
        "application.id, two words",
        "num.standby.replicas, many"
    })
    void aSettingThatCouldLoseRepeatOrStallRequestsIsRefusedByName(String name, String value) {
        assertThatThrownBy(() -> KafkaStore.open(config(name, value)))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining(name.replaceFirst("^producer\\.", ""));
    }

    @Test
    void streamsPausesAPartitionOnceASecondPollWaits() {
        ClientSettings settings = new ClientSettings(config("state.dir", "unused"), new StoreSettings());
        assertThat(settings.streams(Identity.random(1)).getInt("buffered.records.per.partition"))
                .isOne();
    }

    @Test
    void whatIsMissingIsNamed() {
        assertThatThrownBy(() -> KafkaStore.open(new Properties()))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining("bootstrap.servers");
    }

    @Test
    void aHandlerLimitThatReachesTheTransactionsIsRefused() {
        StoreOptions slow = StoreOptions.defaults().handlerTimeout(Duration.ofSeconds(22));
        assertThatThrownBy(() -> KafkaStore.open(config("transaction.timeout.ms", "10000"), slow))
                .hasMessageContaining("at most 7400 ms");
    }

    @Test
    void aStoreIsNotOpenedInABlock() {
        assertThatThrownBy(() -> atomic(() -> KafkaStore.open(new Properties())))
                .hasMessageContaining("inside a block");
    }
}
