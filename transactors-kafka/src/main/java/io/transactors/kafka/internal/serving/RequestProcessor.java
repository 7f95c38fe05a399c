package io.transactors.kafka.internal.serving;

import io.transactors.kafka.internal.format.Topics;
import io.transactors.kafka.internal.state.Draft;
import java.util.Optional;
import java.util.Set;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.Serializer;
import org.apache.kafka.streams.AutoOffsetReset;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.FailOnInvalidTimestamp;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.Stores;

/** The topology's one processor: a {@link Partition} as Kafka Streams sees it. */
@SuppressWarnings({"NullAway.Init", "AvoidCommonTypeNames"}) // Streams calls init first
final class RequestProcessor implements Processor<byte[], byte[], byte[], ProducerRecord<byte[], byte[]>> {
    private final Services services;
    private final StreamClients clients;
    private ProcessorContext<byte[], ProducerRecord<byte[], byte[]>> context;
    private Partition partition;
    private Alarm alarm;
    private int number = -1;

    private RequestProcessor(Services services, StreamClients clients) {
        this.services = services;
        this.clients = clients;
    }

    /** It is the same whatever the servers are, and reads plain bytes, so that every version can share it. */
    @SuppressWarnings("removal") // a partitioner has to implement the method without headers, which is its abstract one
    static Topology topology(Services services, StreamClients clients) {
        Serializer<ProducerRecord<byte[], byte[]>> values = (topic, record) -> record.value();
        return new Topology()
                .addSource(
                        AutoOffsetReset.earliest(),
                        "requests",
                        new FailOnInvalidTimestamp(),
                        new ByteArrayDeserializer(),
                        new ByteArrayDeserializer(),
                        services.topics.requests())
                .addProcessor("handle", () -> new RequestProcessor(services, clients), "requests")
                .addStateStore(
                        Stores.keyValueStoreBuilder(
                                Stores.persistentKeyValueStore(Topics.STATE_STORE), Serdes.Bytes(), Serdes.ByteArray()),
                        "handle")
                .addSink(
                        "send",
                        (key, record, context) -> record.topic(),
                        new ByteArraySerializer(),
                        values,
                        (topic, key, record, count) -> Optional.of(Set.of(record.partition())),
                        "handle");
    }

    @Override
    public void init(ProcessorContext<byte[], ProducerRecord<byte[], byte[]>> context) {
        this.context = context;
        number = context.taskId().partition();
        partition = new Partition(
                services,
                number,
                clients.ofThisThread(),
                new Draft(
                        context.getStateStore(Topics.STATE_STORE),
                        this::forward,
                        services.store.settings().cacheBytes / services.topics.partitions()));
        // The group's offset may be ahead of the state, as after a reset, and what lies between would be lost.
        clients.ofThisThread().seek(new TopicPartition(services.topics.requests(), number), partition.nextOffset());
        alarm = new Alarm(context, wake -> forward(services.topics.request(number, wake)));
        alarm.set(partition.nextDue(), false);
        services.partitions.add(number);
    }

    private void forward(ProducerRecord<byte[], byte[]> record) {
        context.forward(new Record<>(record.key(), record, context.currentSystemTimeMs()));
    }

    @Override
    public void process(Record<byte[], byte[]> bundle) {
        long offset = context.recordMetadata().orElseThrow().offset();
        Partition.Taken taken = partition.take(clients.ofThisThread().take(number, offset));
        if (taken.woken()) {
            alarm.heard();
        }
        alarm.set(partition.nextDue(), true);
        if (taken.replied()) {
            context.commit(); // a caller waits for it
        }
    }

    @Override
    public void close() {
        if (alarm != null) {
            alarm.cancel();
        }
        services.partitions.remove(number);
        clients.ofThisThread().forget(number);
    }
}
