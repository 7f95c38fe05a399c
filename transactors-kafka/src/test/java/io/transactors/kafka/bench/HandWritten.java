package io.transactors.kafka.bench;

import com.fasterxml.jackson.annotation.JsonInclude;
import com.fasterxml.jackson.annotation.JsonSubTypes;
import com.fasterxml.jackson.annotation.JsonTypeInfo;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.ObjectWriter;
import io.transactors.kafka.ledger.Accounts;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.Future;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.common.serialization.Serdes;
import org.apache.kafka.common.serialization.StringDeserializer;
import org.apache.kafka.common.serialization.StringSerializer;
import org.apache.kafka.streams.KafkaStreams;
import org.apache.kafka.streams.StoreQueryParameters;
import org.apache.kafka.streams.Topology;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.apache.kafka.streams.state.KeyValueStore;
import org.apache.kafka.streams.state.QueryableStoreTypes;
import org.apache.kafka.streams.state.Stores;

/** The ledger as a plain topology that feeds its own topic, with the store's guarantee, JSON, RocksDB and size of polls. */
@SuppressWarnings("AvoidCommonTypeNames")
final class HandWritten implements Processor<String, byte[], String, byte[]> {
    @JsonTypeInfo(use = JsonTypeInfo.Id.SIMPLE_NAME)
    @JsonSubTypes({@JsonSubTypes.Type(Accounts.Pay.class), @JsonSubTypes.Type(Accounts.Deposit.class)})
    private interface Named {}

    private static final ObjectMapper JSON = new ObjectMapper()
            .addMixIn(Accounts.Command.class, Named.class)
            .setDefaultPropertyInclusion(JsonInclude.Include.NON_DEFAULT);
    private static final ObjectReader COMMANDS_IN = JSON.readerFor(Accounts.Command.class);
    private static final ObjectWriter COMMANDS_OUT = JSON.writerFor(Accounts.Command.class);
    private static final ObjectReader ACCOUNTS_IN = JSON.readerFor(Accounts.Account.class);
    private static final ObjectWriter ACCOUNTS_OUT = JSON.writerFor(Accounts.Account.class);

    private final Meter meter;
    private ProcessorContext<String, byte[]> context;
    private KeyValueStore<String, byte[]> accounts;

    private HandWritten(Meter meter) {
        this.meter = meter;
    }

    @Override
    public void init(ProcessorContext<String, byte[]> context) {
        this.context = context;
        accounts = context.getStateStore("accounts");
    }

    @Override
    public void process(Record<String, byte[]> record) {
        Accounts.Command command = read(COMMANDS_IN, record.value());
        Accounts.Account old = account(accounts.get(record.key()));
        Accounts.Account changed = Accounts.after(old, command);
        accounts.put(record.key(), write(ACCOUNTS_OUT, changed));
        if (command instanceof Accounts.Pay pay && changed.paid() > old.paid()) {
            context.forward(record.withKey(pay.to()).withValue(write(COMMANDS_OUT, new Accounts.Deposit(pay.cents()))));
        }
        meter.count();
    }

    private static Accounts.Account account(byte[] json) {
        return json == null ? Accounts.OPENING : read(ACCOUNTS_IN, json);
    }

    @SuppressWarnings("TypeParameterUnusedInFormals") // as Jackson's own
    private static <T> T read(ObjectReader reader, byte[] json) {
        try {
            return reader.readValue(json);
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    private static byte[] write(ObjectWriter writer, Object value) {
        try {
            return writer.writeValueAsBytes(value);
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    }

    /** Returns requests a second. */
    static double run(Properties config, Workload workload, boolean cached) throws Exception {
        String topic = config.getProperty("application.id") + "-requests";
        fill(config.getProperty("bootstrap.servers"), topic, workload);
        config.put("processing.guarantee", "exactly_once_v2");
        config.put("max.poll.records", 5000);
        config.put("statestore.cache.max.bytes", cached ? 32L << 20 : 0);
        Meter meter = new Meter(workload);
        var state = Stores.keyValueStoreBuilder(
                Stores.persistentKeyValueStore("accounts"), Serdes.String(), Serdes.ByteArray());
        Topology topology = new Topology()
                .addSource("requests", new StringDeserializer(), new ByteArrayDeserializer(), topic)
                .addProcessor("handle", () -> new HandWritten(meter), "requests")
                .addStateStore(cached ? state.withCachingEnabled() : state, "handle")
                .addSink("send", topic, new StringSerializer(), new ByteArraySerializer(), "handle");
        try (KafkaStreams streams = new KafkaStreams(topology, config)) {
            streams.start();
            double rate = meter.awaitRate();
            while (streams.state() != KafkaStreams.State.RUNNING) {
                Thread.sleep(10);
            }
            var stored = streams.store(StoreQueryParameters.fromNameAndType(
                    "accounts", QueryableStoreTypes.<String, byte[]>keyValueStore()));
            workload.check(key -> account(stored.get(key)));
            return rate;
        }
    }

    private static void fill(String addresses, String topic, Workload workload) throws Exception {
        try (Admin admin = Admin.create(Map.of("bootstrap.servers", addresses))) {
            admin.createTopics(List.of(new NewTopic(topic, OnStores.PARTITIONS, (short) 1)))
                    .all()
                    .get();
        }
        Map<String, Object> settings =
                Map.of("bootstrap.servers", addresses, "transactional.id", topic, "linger.ms", 100);
        try (Producer<String, byte[]> producer =
                new KafkaProducer<>(settings, new StringSerializer(), new ByteArraySerializer())) {
            producer.initTransactions();
            workload.generate(block -> {
                producer.beginTransaction();
                for (Map.Entry<String, Accounts.Pay> payment : block) {
                    Future<?> unused = producer.send(
                            new ProducerRecord<>(topic, payment.getKey(), write(COMMANDS_OUT, payment.getValue())));
                }
                producer.commitTransaction(); // which fails if a send has
            });
        }
    }
}
