package io.transactors.kafka.local;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.apache.kafka.common.utils.Utils;

/** Brokers in JVMs of their own, and a temporary folder that goes with them. */
public final class LocalCluster implements AutoCloseable {
    public final Path folder = Files.createTempDirectory("transactors-kafka");

    private final List<Map<String, String>> settings;
    private final boolean quick;
    private final Map<Integer, Child> brokers = new ConcurrentHashMap<>();

    public LocalCluster(int count, Map<String, String> more, boolean quick) throws IOException, InterruptedException {
        this.quick = quick;
        settings = Broker.cluster(count, folder);
        try {
            for (int id = 0; id < count; id++) {
                settings.get(id).putAll(more);
                launch(id);
            }
            for (Child broker : brokers.values()) {
                broker.awaitReady();
            }
        } catch (IOException | InterruptedException | RuntimeException failure) {
            close();
            throw failure;
        }
    }

    private Child launch(int id) throws IOException {
        List<String> arguments =
                settings.get(id).entrySet().stream().map(Object::toString).toList();
        Child broker = new Child(Broker.class, arguments, quick, folder.resolve("jvm-of-broker-" + id), line -> {});
        brokers.put(id, broker);
        return broker;
    }

    public String addresses() {
        return settings.stream().map(Broker::addressOf).collect(Collectors.joining(","));
    }

    /** All that a store needs. */
    public Properties config(String name) {
        Properties config = new Properties();
        config.put("bootstrap.servers", addresses());
        config.put("application.id", name);
        config.put("state.dir", folder.resolve("state").toString());
        return config;
    }

    public void kill(int id) {
        brokers.remove(id).close();
    }

    public void restart(int id) throws IOException, InterruptedException {
        // A broker that aborts an expired transaction while it is still starting can leave it open for good.
        settings.get(id).remove("transaction.abort.timed.out.transaction.cleanup.interval.ms");
        launch(id).awaitReady();
    }

    @Override
    public void close() throws IOException {
        brokers.values().forEach(Child::close);
        Utils.delete(folder.toFile());
    }
}
