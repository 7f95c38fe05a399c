package io.transactors.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.kafka.local.Broker;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.UUID;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.utils.Utils;

/** The broker of all tests in this JVM. Its second listener wants TLS and a login. */
final class SharedBroker {
    static final String PASSWORD = "never-in-a-log-" + UUID.randomUUID();
    static final String PLAIN_LOGIN = "org.apache.kafka.common.security.plain.PlainLoginModule required ";
    static final String SECURE_ADDRESS = Broker.freeAddresses(1).get(0);
    static final Path FOLDER;
    static final Path KEYS;
    static final String ADDRESS;
    static final Admin ADMIN;

    static {
        try {
            FOLDER = Path.of("target", "broker").toAbsolutePath();
            Utils.delete(FOLDER.toFile());
            KEYS = Files.createDirectories(FOLDER).resolve("keys.p12");
            makeKeys();
            Map<String, String> settings = Broker.cluster(1, FOLDER).get(0);
            settings.put("transaction.abort.timed.out.transaction.cleanup.interval.ms", "200");
            settings.merge("listeners", ",SASL_SSL://" + SECURE_ADDRESS, String::concat);
            settings.put(
                    "listener.security.protocol.map", "PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,SASL_SSL:SASL_SSL");
            settings.put("sasl.enabled.mechanisms", "PLAIN");
            settings.put(
                    "listener.name.sasl_ssl.plain.sasl.jaas.config", PLAIN_LOGIN + "user_ann=\"" + PASSWORD + "\";");
            settings.put("ssl.keystore.location", KEYS.toString());
            settings.put("ssl.keystore.password", PASSWORD);
            settings.put("log.index.size.max.bytes", "65536");
            Broker.start(settings); // it ends with the JVM
            ADDRESS = Broker.addressOf(settings);
            ADMIN = Admin.create(Map.of("bootstrap.servers", ADDRESS));
        } catch (Exception failure) {
            throw new IllegalStateException(failure);
        }
    }

    private SharedBroker() {}

    private static void makeKeys() throws IOException, InterruptedException {
        String keytool =
                Path.of(System.getProperty("java.home"), "bin", "keytool").toString();
        Process process = new ProcessBuilder(
                        keytool,
                        "-genkeypair",
                        "-keyalg",
                        "EC",
                        "-dname",
                        "CN=broker",
                        "-ext",
                        "san=ip:127.0.0.1",
                        "-keystore",
                        KEYS.toString(),
                        "-storepass",
                        PASSWORD)
                .redirectErrorStream(true)
                .start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor()).as(output).isZero();
    }
}
