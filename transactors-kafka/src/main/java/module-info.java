import org.jspecify.annotations.NullMarked;

/** Durable servers on Kafka Streams. Start at {@link io.transactors.kafka.KafkaStore}. */
@NullMarked
module io.transactors.kafka {
    requires transitive io.transactors.durable;
    requires kafka.clients;
    requires kafka.streams;
    requires org.slf4j;

    exports io.transactors.kafka;
}
