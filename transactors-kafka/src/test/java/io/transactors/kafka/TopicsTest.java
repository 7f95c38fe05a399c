package io.transactors.kafka;

import static io.transactors.stm.Stm.atomic;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.durable.StoreOptions;
import io.transactors.durable.contract.Accounts;
import io.transactors.durable.contract.Journals;
import io.transactors.durable.contract.OpenedStore;
import io.transactors.kafka.internal.format.Progress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.AlterConfigOp;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.clients.admin.NewPartitions;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.admin.RecordsToDelete;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The topics' creation, their checks and their upkeep. */
@Tag("slow")
class TopicsTest extends KafkaTestBase {
    private void alter(String topic, String name, String value) throws Exception {
        ConfigResource resource = new ConfigResource(ConfigResource.Type.TOPIC, topic);
        SharedBroker.ADMIN
                .incrementalAlterConfigs(Map.of(
                        resource, List.of(new AlterConfigOp(new ConfigEntry(name, value), AlterConfigOp.OpType.SET))))
                .all()
                .get();
        await(() -> setting(topic, name).equals(value));
    }

    private static String setting(String topic, String name) throws Exception {
        ConfigResource resource = new ConfigResource(ConfigResource.Type.TOPIC, topic);
        return SharedBroker.ADMIN
                .describeConfigs(List.of(resource))
                .all()
                .get()
                .get(resource)
                .get(name)
                .value();
    }

    private void assertRefused(String... words) {
        assertThatThrownBy(() -> site.openSender(accounts))
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContainingAll(words);
    }

    private static void delete(String topic) throws Exception {
        SharedBroker.ADMIN.deleteTopics(List.of(topic)).all().get();
        await(() -> !SharedBroker.ADMIN.listTopics().names().get().contains(topic));
    }

    @Test
    void threeSettingsAreEnoughAndOneReplicaIsOnlyWarnedAbout() throws Exception {
        Properties least = site.nextConfig();
        Properties three = new Properties();
        List.of("bootstrap.servers", "application.id", "state.dir").forEach(name -> three.put(name, least.get(name)));
        KafkaStore store = site.keep(KafkaStore.open(three, accounts)).store();
        assertThat(accounts.add("a", 1)).isOne();
        assertThat(warningsAbout(topics.requests())).singleElement().asString().contains("three replicas");
        assertThat(setting(topics.requests(), "retention.ms")).isEqualTo("-1");
        assertThat(store.isRunning()).isTrue();
        store.close();
        assertThat(store.isRunning()).isFalse();
        assertRefused("12 partitions for life");
    }

    @Test
    void aTopicThatCouldLoseRecordsIsRefused() throws Exception {
        site.openSender().close();
        for (List<String> change : List.of(
                List.of(topics.requests(), "retention.ms", "604800000"),
                List.of(topics.requests(), "retention.bytes", "1000000000"),
                List.of(topics.requests(), "cleanup.policy", "compact"),
                List.of(topics.changelog(), "cleanup.policy", "compact,delete"),
                List.of(topics.changelog(), "unclean.leader.election.enable", "true"),
                List.of(topics.changelog(), "delete.retention.ms", "86400000"),
                List.of(topics.letters(), "max.message.bytes", "900000"))) {
            String before = setting(change.get(0), change.get(1));
            alter(change.get(0), change.get(1), change.get(2));
            assertRefused(change.get(0), change.get(1));
            alter(change.get(0), change.get(1), before);
        }
        assertThatThrownBy(() -> site.open(StoreOptions.defaults().maxValueBytes(1_048_576)))
                .hasMessageContaining("max.message.bytes");
        SharedBroker.ADMIN
                .createPartitions(Map.of(topics.requests(), NewPartitions.increaseTo(3)))
                .all()
                .get();
        await(() -> SharedBroker.ADMIN
                        .describeTopics(List.of(topics.requests()))
                        .allTopicNames()
                        .get()
                        .get(topics.requests())
                        .partitions()
                        .size()
                == 3);
        assertRefused(topics.requests(), "has 3 partitions");
    }

    @Test
    void aNewerFormatIsRefusedUntouched() throws Exception {
        site.openSender().close();
        KafkaSite.write(List.of(new ProducerRecord<>(topics.store(), "format=2 whatever it needs".getBytes(UTF_8))));
        delete(topics.replies());
        assertRefused("format '2'");
        assertThat(SharedBroker.ADMIN.listTopics().names().get()).doesNotContain(topics.replies());
        assertThat(site.records(topics.store())).hasSize(2);
    }

    @Test
    void withoutDdlNoTopicIsMade() throws Exception {
        assertThatThrownBy(() -> site.open(StoreOptions.defaults().withoutDdl()))
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContaining(topics.requests());
        assertThat(SharedBroker.ADMIN.listTopics().names().get()).noneMatch(name -> name.startsWith(topics.name()));
    }

    @Test
    void aDeletedTopicIsNotMadeAnewAndOneMadeAnewIsRefused() throws Exception {
        try (OpenedStore store = site.open(accounts)) {
            accounts.add("a", 1);
        }
        delete(topics.requests());
        assertRefused("lacks the topics [" + topics.requests() + "]");
        SharedBroker.ADMIN
                .createTopics(
                        List.of(new NewTopic(topics.requests(), 2, (short) 1).configs(Map.of("retention.ms", "-1"))))
                .all()
                .get();
        assertRefused("new requests would be skipped");
    }

    @Test
    void withTheGroupsOffsetsLostNoRequestCountsTwice() throws Exception {
        try (OpenedStore store = site.open(accounts)) {
            atomic(() -> IntStream.range(0, 100).forEach(i -> accounts.send("a", new Accounts.Add(1))));
            drain(store);
        }
        SharedBroker.ADMIN.deleteConsumerGroups(List.of(topics.name())).all().get();
        site.open(accounts);
        assertThat(accounts.add("a", 1)).isEqualTo(101);
    }

    @Test
    void withTheGroupsOffsetsResetToTheEndNoRequestIsSkipped() throws Exception {
        try (OpenedStore store = site.open(accounts)) {
            accounts.add("a", 1);
        }
        site.openSender(accounts);
        accounts.send("a", new Accounts.Add(10));
        TopicPartition log = new TopicPartition(topics.requests(), topics.numberOf("a"));
        OffsetAndMetadata end = new OffsetAndMetadata(KafkaSite.offset(log, OffsetSpec.latest()));
        SharedBroker.ADMIN
                .alterConsumerGroupOffsets(topics.name(), Map.of(log, end))
                .all()
                .get();
        site.open(elsewhere);
        assertThat(elsewhere.get("a")).isEqualTo(11);
    }

    @Test
    void aTopicThatHasLostUnhandledRequestsIsRefused() throws Exception {
        try (OpenedStore sender = site.openSender(accounts)) {
            accounts.send("a", new Accounts.Add(1));
        }
        TopicPartition log = new TopicPartition(topics.requests(), topics.numberOf("a"));
        SharedBroker.ADMIN
                .deleteRecords(Map.of(log, RecordsToDelete.beforeOffset(1)))
                .all()
                .get();
        assertRefused(log.toString(), "deleted before they were handled");
    }

    @Test
    void aStateFolderThatMayHaveMissedDeletionsIsRestoredAnew() throws Exception {
        Properties config = site.nextConfig();
        StoreOptions options = StoreOptions.defaults().partitions(1);
        try (KafkaStore store = KafkaStore.open(config, options, accounts)) {
            accounts.add("a", 1);
        }
        Path folder;
        try (Stream<Path> files = Files.walk(Path.of(config.getProperty("state.dir")))) {
            folder = files.filter(file -> file.endsWith("0_0")).findAny().orElseThrow();
        }
        Path mark = Files.createFile(folder.resolve("mark"));
        for (int hours : List.of(23, 25)) {
            Files.setLastModifiedTime(folder, FileTime.from(Instant.now().minus(Duration.ofHours(hours))));
            try (KafkaStore store = KafkaStore.open(config, options, accounts)) {
                assertThat(accounts.get("a")).isOne();
                assertThat(Files.exists(mark)).as("kept after %d hours", hours).isEqualTo(hours < 24);
            }
        }
    }

    @Test
    void theTimeOfACancelledTimerLeavesTheBacklogAfterARestart() throws Exception {
        OpenedStore sender = site.openSender();
        byte[] stale = new Progress(0, 0, System.currentTimeMillis(), 0).value();
        KafkaSite.write(List.of(new ProducerRecord<>(topics.changelog(), 0, Progress.KEY.get(), stale)));
        assertThat(sender.backlog()).isOne();
        drain(site.open(accounts));
    }

    @Test
    void whatIsHandledOrWaitsInTheStateIsPurgedFromTheTopic() throws Exception {
        site.config.put("repartition.purge.interval.ms", 200);
        TopicPartition log = new TopicPartition(topics.requests(), topics.numberOf("j"));
        List<String> lines = IntStream.range(0, 50).mapToObj(Integer::toString).toList();
        site.openSender(journals);
        try (OpenedStore withoutJournals = site.open(accounts)) {
            atomic(() -> lines.forEach(line -> journals.send("j", line)));
            await(() -> KafkaSite.offset(log, OffsetSpec.earliest()) == 50);
            assertThat(withoutJournals.backlog()).isEqualTo(50);
        }
        drain(site.open(new Journals()));
        assertThat(journals.read("j")).isEqualTo(lines);
    }

    @Test
    void aJvmThatMeetsAStateOfANewerFormatStopsAndSaysSo() throws Exception {
        OpenedStore first = site.open(accounts);
        accounts.add("a", 1);
        KafkaStore second = site.open(StoreOptions.defaults(), elsewhere).store();
        byte[] newer = {'T', 2, 'p'};
        KafkaSite.write(List.of(
                new ProducerRecord<>(topics.changelog(), 0, Progress.KEY.get(), newer),
                new ProducerRecord<>(topics.changelog(), 1, Progress.KEY.get(), newer)));
        first.close();
        await(() -> !second.isRunning());
        assertThat(warningsAbout(topics.name())).anyMatch(warning -> warning.contains("handles no more requests"));
    }
}
