package io.transactors.kafka.internal.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.transactors.durable.internal.handling.StoreSettings;
import io.transactors.kafka.internal.format.Identity;
import io.transactors.kafka.internal.format.Topics;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.Future;
import java.util.function.Function;
import org.apache.kafka.clients.admin.CreateTopicsOptions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Creates a store's topics or checks them. Any number of JVMs may do so at once. */
public final class Setup {
    private static final Logger LOG = LoggerFactory.getLogger("io.transactors.durable");
    private static final int DEFAULT_PARTITIONS = 12;

    // What must hold for a topic to lose nothing.
    private static final String UNCLEAN = "unclean.leader.election.enable";
    private static final String DELETIONS_KEPT = "delete.retention.ms";
    private static final Map<String, String> KEPT =
            Map.of("cleanup.policy", "delete", "retention.ms", "-1", "retention.bytes", "-1", UNCLEAN, "false");
    private static final Map<String, String> COMPACTED = Map.of("cleanup.policy", "compact", UNCLEAN, "false");

    private final Cluster cluster;
    private final ClientSettings clients;
    private final StoreSettings options;
    private final Topics names;

    private Setup(Cluster cluster, ClientSettings clients, StoreSettings options) {
        this.cluster = cluster;
        this.clients = clients;
        this.options = options;
        names = new Topics(clients.name(), 1);
    }

    public static Identity open(Cluster cluster, ClientSettings clients, StoreSettings options) {
        return cluster.ask(new Setup(cluster, clients, options)::open);
    }

    private Identity open() {
        Identity identity = exists(names.store()) ? readIdentity() : null;
        if (identity == null) {
            identity = create();
        }
        if (options.partitions != 0 && options.partitions != identity.partitions()) {
            throw new IllegalStateException("The " + cluster + " has " + identity.partitions() + " partitions for life,"
                    + " but the options ask for " + options.partitions + ". Leave that out, or make a new store.");
        }
        Set<String> fragile = check(identity.partitions());
        if (!fragile.isEmpty()) {
            LOG.warn(
                    "The topics {} confirm a record that one broker has, so losing that broker loses requests. Use three"
                            + " replicas and a min.insync.replicas of 2.",
                    fragile);
        }
        return identity;
    }

    private List<String> all() {
        return List.of(names.requests(), names.changelog(), names.letters(), names.replies(), names.store());
    }

    private Map<String, String> required(String topic) {
        if (topic.equals(names.replies())) {
            return Map.of();
        }
        return topic.equals(names.changelog()) || topic.equals(names.letters()) ? COMPACTED : KEPT;
    }

    private boolean exists(String topic) {
        try {
            describe(List.of(topic));
            return true;
        } catch (UnknownTopicOrPartitionException absent) {
            return false;
        }
    }

    private Map<String, TopicDescription> describe(List<String> topics) {
        return cluster.await(cluster.admin.describeTopics(topics).allTopicNames());
    }

    private @Nullable Identity readIdentity() {
        List<TopicPartition> log = names.partitionsOf(names.store());
        List<String> records = new ArrayList<>();
        Map<TopicPartition, Long> ends = cluster.ends(log);
        cluster.read(
                cluster.starts(log),
                ends,
                record -> records.add(record.value() == null ? "" : new String(record.value(), UTF_8)));
        return records.isEmpty() ? null : Identity.read(names.store(), records);
    }

    /** The identity is written last, so a store that has one has had all its topics, and none is ever made anew. */
    private Identity create() {
        boolean replicated = options.createsTables && replicasOfNew() >= 3;
        if (options.createsTables) {
            create(
                    List.of(names.requests()),
                    options.partitions == 0 ? DEFAULT_PARTITIONS : options.partitions,
                    replicated);
        }
        int partitions =
                described(List.of(names.requests())).get(0).partitions().size(); // another JVM may have been first
        if (options.createsTables) {
            create(all().subList(1, all().size()), partitions, replicated);
        }
        check(partitions);
        // No transaction, which would hide the records behind it if this JVM died.
        Producer<byte[], byte[]> producer = clients.newProducer(null);
        try {
            Future<?> written = producer.send(new ProducerRecord<>(
                    names.store(), 0, null, Identity.random(partitions).value()));
            cluster.await(written);
        } finally {
            producer.close(Duration.ZERO);
        }
        return requireNonNull(readIdentity());
    }

    private void create(List<String> topics, int partitions, boolean replicated) {
        List<NewTopic> wanted = new ArrayList<>();
        for (String topic : topics) {
            Map<String, String> configs = new HashMap<>();
            configs.put("segment.bytes", Integer.toString(64 << 20)); // only a full segment is compacted or freed
            configs.put("max.message.bytes", Integer.toString(Math.max(1 << 20, largestRecord())));
            if (replicated) {
                configs.put("min.insync.replicas", "2");
            }
            configs.putAll(clients.topic());
            configs.putAll(
                    topic.equals(names.replies())
                            ? Map.of("cleanup.policy", "delete", "retention.ms", "3600000")
                            : required(topic));
            if (topic.equals(names.changelog())) {
                configs.put(DELETIONS_KEPT, Long.toString(Topics.DELETIONS_KEPT_MILLIS));
            }
            wanted.add(new NewTopic(topic, topic.equals(names.store()) ? 1 : partitions, clients.replicas())
                    .configs(configs));
        }
        for (KafkaFuture<Void> made :
                cluster.admin.createTopics(wanted).values().values()) {
            try {
                cluster.await(made);
            } catch (TopicExistsException byAnother) {
                LOG.debug("A topic of {} exists, and will be checked.", cluster, byAnother);
            }
        }
    }

    /** Only the broker knows its default. It is asked about a name that is never taken, and makes no topic. */
    private int replicasOfNew() {
        String trial = names.name() + "-trial";
        return cluster.await(cluster.admin
                .createTopics(
                        List.of(new NewTopic(trial, 1, clients.replicas())),
                        new CreateTopicsOptions().validateOnly(true))
                .replicationFactor(trial));
    }

    private int largestRecord() {
        return options.maxValueBytes + Topics.RECORD_OVERHEAD;
    }

    private List<TopicDescription> described(List<String> topics) {
        try {
            return List.copyOf(cluster.onceKnown(() -> describe(topics)).values());
        } catch (UnknownTopicOrPartitionException absent) {
            throw new IllegalStateException(
                    "The " + cluster + " lacks the topics "
                            + topics.stream().filter(topic -> !exists(topic)).toList()
                            + ". Under withoutDdl, create them. If they were deleted, so was their data: delete the store's other"
                            + " topics too, or choose another application.id.",
                    absent);
        }
    }

    /** Returns the topics that may have a record on one broker only. */
    private Set<String> check(int partitions) {
        List<TopicDescription> topics = described(all());
        List<ConfigResource> resources = all().stream().map(Setup::resource).toList();
        var configs = cluster.onceKnown(
                () -> cluster.await(cluster.admin.describeConfigs(resources).all()));
        Set<String> fragile = new TreeSet<>();
        for (TopicDescription topic : topics) {
            Function<String, String> setting = name -> requireNonNull(configs.get(resource(topic.name())))
                    .get(name)
                    .value();
            int count = topic.partitions().size();
            if (!topic.name().equals(names.store()) && count != partitions) {
                throw new IllegalStateException("The topic " + topic.name() + " has " + count + " partitions, but its"
                        + " store has " + partitions + " for life, since they say where each key is.");
            }
            required(topic.name()).forEach((name, value) -> {
                if (!setting.apply(name).equals(value)) {
                    throw new IllegalStateException("The topic " + topic.name() + " could lose records, since its "
                            + name + " is " + setting.apply(name) + ". Set it to " + value + ".");
                }
            });
            if (topic.name().equals(names.changelog())
                    && Long.parseLong(setting.apply(DELETIONS_KEPT)) < Topics.DELETIONS_KEPT_MILLIS) {
                throw new IllegalStateException("The topic " + topic.name() + " needs a " + DELETIONS_KEPT + " of "
                        + Topics.DELETIONS_KEPT_MILLIS + " or more, or a JVM that returns with its disk could repeat"
                        + " timers and requests.");
            }
            if (Long.parseLong(setting.apply("max.message.bytes")) < largestRecord()) {
                throw new IllegalStateException("The topic " + topic.name() + " needs a max.message.bytes of "
                        + largestRecord() + " or more. Raise it, or lower maxValueBytes.");
            }
            if (topic.partitions().get(0).replicas().size() < 2
                    || setting.apply("min.insync.replicas").equals("1")) {
                fragile.add(topic.name());
            }
        }
        return fragile;
    }

    private static ConfigResource resource(String topic) {
        return new ConfigResource(ConfigResource.Type.TOPIC, topic);
    }
}
