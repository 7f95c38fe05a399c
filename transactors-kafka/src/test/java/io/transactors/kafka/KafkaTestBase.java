package io.transactors.kafka;

import io.transactors.durable.StoreOptions;
import io.transactors.durable.contract.Fixture;
import io.transactors.kafka.internal.format.Topics;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;

/** A site for each test. */
abstract class KafkaTestBase extends Fixture {
    static final StoreOptions ONE_TRY = StoreOptions.defaults().retryDelays();

    final KafkaSite site = new KafkaSite();
    final Topics topics = site.topics;

    @AfterEach
    final void closeSite() throws IOException {
        release();
        site.close();
    }

    /** Some keys that are their own partitions, and live on that Kafka partition. */
    final List<String> keysOn(int partition) {
        return IntStream.range(0, 100)
                .mapToObj(i -> "k" + i)
                .filter(key -> topics.numberOf(key) == partition)
                .toList();
    }
}
