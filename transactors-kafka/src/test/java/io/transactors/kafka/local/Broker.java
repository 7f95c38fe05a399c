package io.transactors.kafka.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import org.apache.kafka.common.Uuid;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.metadata.storage.Formatter;
import org.apache.kafka.server.common.MetadataVersion;

/** A broker and controller on loopback, in this JVM or as the main class of another. */
public final class Broker {
    private Broker() {}

    /** The settings of each of {@code count} brokers that form a cluster, with their data under {@code folder}. */
    public static List<Map<String, String>> cluster(int count, Path folder) {
        List<String> addresses = freeAddresses(2 * count);
        String voters = IntStream.range(0, count)
                .mapToObj(id -> id + "@" + addresses.get(count + id))
                .collect(Collectors.joining(","));
        String clusterId = Uuid.randomUuid().toString();
        String replicas = Integer.toString(count);
        List<Map<String, String>> brokers = new ArrayList<>();
        for (int id = 0; id < count; id++) {
            Map<String, String> settings = new HashMap<>();
            settings.put("cluster.id", clusterId);
            settings.put("node.id", Integer.toString(id));
            settings.put("process.roles", "broker,controller");
            settings.put(
                    "listeners", "PLAINTEXT://" + addresses.get(id) + ",CONTROLLER://" + addresses.get(count + id));
            settings.put("controller.listener.names", "CONTROLLER");
            settings.put("controller.quorum.voters", voters);
            settings.put("log.dirs", folder.resolve("broker-" + id).toString());
            settings.put("default.replication.factor", replicas);
            settings.put("offsets.topic.replication.factor", replicas);
            settings.put("offsets.topic.num.partitions", replicas);
            settings.put("transaction.state.log.replication.factor", replicas);
            settings.put("transaction.state.log.num.partitions", replicas);
            settings.put("transaction.state.log.min.isr", count < 3 ? "1" : "2");
            settings.put("group.initial.rebalance.delay.ms", "0");
            settings.put("log.cleaner.dedupe.buffer.size", Integer.toString(16 << 20));
            brokers.add(settings);
        }
        return brokers;
    }

    /** Lets clients notice a failure within a second or two, where the defaults take six to eighteen. */
    public static Map<String, String> impatient() {
        return Map.of(
                "group.min.session.timeout.ms", "1000",
                "transaction.abort.timed.out.transaction.cleanup.interval.ms", "200",
                "broker.heartbeat.interval.ms", "300",
                "broker.session.timeout.ms", "2000");
    }

    public static String addressOf(Map<String, String> settings) {
        return settings.get("listeners").split("//|,", -1)[1];
    }

    public static List<String> freeAddresses(int count) {
        List<ServerSocket> sockets = new ArrayList<>();
        try {
            while (sockets.size() < count) {
                sockets.add(new ServerSocket(0, 1, InetAddress.getByAddress(new byte[] {127, 0, 0, 1})));
            }
            for (ServerSocket socket : sockets) {
                socket.close();
            }
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
        return sockets.stream()
                .map(socket -> "127.0.0.1:" + socket.getLocalPort())
                .toList();
    }

    /** Formats the broker's folder unless it has been used before. */
    public static KafkaRaftServer start(Map<String, String> settings) throws Exception {
        String folder = settings.get("log.dirs");
        new Formatter()
                .setPrintStream(new PrintStream(OutputStream.nullOutputStream(), false, UTF_8))
                .setNodeId(Integer.parseInt(settings.get("node.id")))
                .setClusterId(settings.get("cluster.id"))
                .addDirectory(folder)
                .setMetadataLogDirectory(folder)
                .setControllerListenerName("CONTROLLER")
                .setReleaseVersion(MetadataVersion.LATEST_PRODUCTION)
                .setIgnoreFormatted(true)
                .run();
        KafkaRaftServer server = new KafkaRaftServer(new KafkaConfig(settings, false), Time.SYSTEM);
        server.startup();
        return server;
    }

    /** Its arguments are settings, as {@code name=value}. It ends with its input, and so with its parent. */
    public static void main(String[] arguments) throws Exception {
        Map<String, String> settings = new HashMap<>();
        for (String argument : arguments) {
            String[] pair = argument.split("=", 2);
            settings.put(pair[0], pair[1]);
        }
        Child.whenInputEnds(() -> Runtime.getRuntime().halt(0));
        try {
            start(settings);
        } catch (Exception failure) {
            failure.printStackTrace();
            Runtime.getRuntime().halt(1);
        }
        System.out.println(Child.READY);
    }
}
