package io.transactors.actor;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.spi.LogbackServiceProvider;
import io.transactors.testing.SmallHeap;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.slf4j.LoggerFactory;
import org.slf4j.MDC;

/** Servers that are used while the logging system is starting. */
class LoggingStartTest {
    private static String askFor(String key) {
        try (Server<String, String> server = new Server<>() {
            @Override
            protected String handle(String wanted) {
                return String.valueOf(wanted.isEmpty() ? "nobody" : MDC.get(wanted));
            }
        }) {
            return server.call(key, Duration.ofSeconds(30));
        }
    }

    /** SLF4J makes this in the middle of its start. */
    public static final class CallingProvider extends LogbackServiceProvider {
        public CallingProvider() {
            System.out.println("meanwhile " + askFor(""));
        }
    }

    static final class Program {
        public static void main(String[] arguments) {
            LoggerFactory.getILoggerFactory();
            MDC.put("user", "first");
            System.out.println("afterwards " + askFor("user"));
        }
    }

    @Test
    void slf4jHasNoComplaintAndTheMdcTravelsOnceThereIsOne() throws Exception {
        String provider = "-Dslf4j.provider=" + CallingProvider.class.getName();
        assertThat(SmallHeap.run(32, List.of(provider), Program.class))
                .contains("meanwhile nobody", "afterwards first")
                .doesNotContain("mdcAdapter");
    }
}
