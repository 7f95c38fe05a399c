package io.transactors.kafka;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.durable.StoreOptions;
import io.transactors.kafka.ledger.LedgerRun;
import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class LedgerTest extends KafkaTestBase {
    private final ByteArrayOutputStream printed = new ByteArrayOutputStream();
    private final PrintStream out = new PrintStream(printed, true, UTF_8);

    @Test
    void theMoneyOfAHundredCustomersAddsUpThroughAShutdown() throws Exception {
        boolean holds =
                LedgerRun.demonstrate(site.nextConfig(), StoreOptions.defaults().partitions(2), 100, 1, out);
        assertThat(holds).as(printed.toString(UTF_8)).isTrue();
    }

    @Test
    void theAuditNoticesAPaymentThatIsLostOrRepeated() {
        var twice = new io.transactors.kafka.ledger.Accounts.Account(100_000, 2, 0, 2);
        var lost = new io.transactors.kafka.ledger.Accounts.Account(99_999, 1, 0, 0);
        assertThat(Stream.of(twice, lost)).noneMatch(account -> LedgerRun.audit(List.of(account), 1, out));
    }
}
