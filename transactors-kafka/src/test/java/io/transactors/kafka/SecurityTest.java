package io.transactors.kafka;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.AppenderBase;
import io.transactors.durable.contract.Accounts;
import io.transactors.durable.contract.OpenedStore;
import io.transactors.durable.internal.form.Texts;
import io.transactors.stm.CommitFailedException;
import io.transactors.stm.ConnectionFailedException;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.LoggerFactory;

/** A client that lacked the settings could not use the secure listener, which is all that it is told of. */
@Isolated("it turns all logging on")
class SecurityTest extends KafkaTestBase {
    private static final String MALFORMED =
            SharedBroker.PLAIN_LOGIN + "username=\"ann\" " + SharedBroker.PASSWORD + ";";

    private final Logger root = (Logger) LoggerFactory.getLogger(org.slf4j.Logger.ROOT_LOGGER_NAME);
    private final Queue<String> logged = new ConcurrentLinkedQueue<>();
    private final AppenderBase<ILoggingEvent> appender = new AppenderBase<>() {
        @Override
        protected void append(ILoggingEvent event) {
            logged.add(event.getFormattedMessage() + ThrowableProxyUtil.asString(event.getThrowableProxy()));
        }
    };

    @BeforeEach
    void secure() {
        site.config.put("bootstrap.servers", SharedBroker.SECURE_ADDRESS);
        site.config.put("security.protocol", "SASL_SSL");
        site.config.put("sasl.mechanism", "PLAIN");
        site.config.put("ssl.truststore.location", SharedBroker.KEYS.toString());
        site.config.put("ssl.truststore.password", SharedBroker.PASSWORD);
        appender.start();
        root.addAppender(appender);
        root.setLevel(Level.DEBUG);
    }

    @AfterEach
    void noPasswordIsLogged() {
        root.setLevel(Level.WARN);
        root.detachAppender(appender);
        assertThat(logged)
                .anyMatch(line -> line.contains("sasl.jaas.config = [hidden]"))
                .noneMatch(line -> line.contains(SharedBroker.PASSWORD));
    }

    private void logIn(String options) {
        site.config.put("sasl.jaas.config", SharedBroker.PLAIN_LOGIN + options);
    }

    @Test
    void theSettingsReachEveryClient() throws Exception {
        logIn("username=\"ann\" password=\"" + SharedBroker.PASSWORD + "\";");
        try (OpenedStore store = site.open(ONE_TRY, accounts)) {
            accounts.add("a", 5);
            accounts.send("a", new Accounts.Add(-6));
            drain(store);
            assertThat(store.deadLetters(10)).hasSize(1);
            logged.add(store.toString());
        }
        site.open(accounts);
        assertThat(accounts.get("a")).isEqualTo(5);
    }

    @Test
    void aWrongOrMalformedLoginIsAClearErrorWithoutThePassword() {
        logIn("username=\"ann\" password=\"wrong " + SharedBroker.PASSWORD + "\";");
        Throwable wrong = catchThrowable(() -> site.open(accounts));
        site.config.put("sasl.jaas.config", MALFORMED);
        Throwable malformed = catchThrowable(() -> site.open(accounts));
        assertThat(wrong).isInstanceOf(ConnectionFailedException.class).hasMessageContaining("Authentication failed");
        assertThat(malformed).isInstanceOf(IllegalArgumentException.class).hasMessageContaining("sasl.jaas.config");
        List.of(wrong, malformed).forEach(failure -> logged.add(Texts.describe(failure)));
    }

    @ParameterizedTest
    @ValueSource(strings = {"admin.", "producer.", "consumer.", "main.consumer.", "restore.consumer."})
    void oneClientsMalformedLoginIsAClearErrorWithoutThePassword(String prefix) {
        logIn("username=\"ann\" password=\"" + SharedBroker.PASSWORD + "\";");
        site.config.put(prefix + "sasl.jaas.config", MALFORMED);
        Throwable malformed = catchThrowable(() -> site.open(accounts));
        assertThat(malformed).isInstanceOf(IllegalArgumentException.class).hasMessageContaining("sasl.jaas.config");
        logged.add(Texts.describe(malformed));
    }

    @Test
    void aMalformedLoginOfAProducerThatIsMadeLaterShowsNoPasswordEither() {
        logIn("username=\"ann\" password=\"" + SharedBroker.PASSWORD + "\";");
        site.openSender().close();
        site.config.put("producer.sasl.jaas.config", MALFORMED);
        Throwable atOpen = catchThrowable(() -> site.open(accounts));
        site.openSender(accounts);
        Throwable atSend = catchThrowable(() -> accounts.send("a", new Accounts.Add(1)));
        assertThat(atOpen).isInstanceOf(IllegalArgumentException.class).hasMessageContaining("sasl.jaas.config");
        assertThat(atSend).isInstanceOf(CommitFailedException.class).hasMessageContaining("sasl.jaas.config");
        List.of(atOpen, atSend).forEach(failure -> logged.add(Texts.describe(failure)));
    }
}
