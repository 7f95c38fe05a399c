package io.transactors.examples;

import static io.transactors.examples.Outcome.consistent;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LedgerTest {
    @TempDir
    Path folder;

    @Test
    void aSecondRunGoesOnFromTheFirstAndTheAuditSeesTampering() throws Exception {
        Path file = folder.resolve("ledger.db");
        Outcome first = consistent("ledger", "--file=" + file, "--seconds=1", "--clients=100");
        Outcome second = consistent("ledger", "--file=" + file, "--seconds=0");

        assertThat(first.number("transfers acknowledged")).isPositive().isEqualTo(first.number("transfers in all"));
        assertThat(second.number("transfers of earlier runs")).isEqualTo(first.number("transfers in all"));

        String receipt = "(SELECT max(address) FROM transactors_states)";
        String account = "(SELECT min(address) FROM transactors_states)";
        for (String tampering : new String[] {
            "DELETE FROM transactors_states WHERE address = " + receipt,
            "UPDATE transactors_states SET state = CAST('[{},{}]' AS blob) WHERE address = " + receipt,
            "UPDATE transactors_states SET state = CAST(json_set(CAST(state AS text), '$.cents', 1e9 >> 0) AS blob) WHERE address = "
                    + account
        }) {
            Path copy = Files.copy(file, folder.resolve(UUID.randomUUID() + ".db"));
            execute("jdbc:sqlite:" + copy, tampering);
            Outcome outcome = Outcome.of("ledger", "--file=" + copy, "--seconds=0");
            assertThat(outcome.out()).as(tampering).endsWith("consistent: false");
            assertThat(outcome.status()).isOne();
        }
    }

    @Test
    void threeJvmsThatAreKilledLeaveAConsistentLedger() throws SQLException {
        String url = System.getenv("TRANSACTORS_PG_URL");
        assumeTrue(url != null, "TRANSACTORS_PG_URL is not set");
        String schema = "s" + UUID.randomUUID().toString().replace("-", "");
        execute(url, "create schema " + schema);
        try {
            String place = url + (url.contains("?") ? "&" : "?") + "currentSchema=" + schema;
            Outcome outcome = consistent("ledger", "--jdbc-url", place, "--jvms=3", "--crash", "--seconds=1");

            assertThat(outcome.number("kills")).isPositive();
            assertThat(outcome.number("transfers acknowledged")).isPositive();
        } finally {
            execute(url, "drop schema " + schema + " cascade");
        }
    }

    @Test
    void anotherDatabaseIsRefused() {
        Outcome outcome = Outcome.of("ledger", "--jdbc-url", "jdbc:h2:mem:ledger");

        assertThat(outcome.err()).singleElement().asString().contains("jdbc:postgresql:");
        assertThat(outcome.status()).isEqualTo(2);
    }

    private static void execute(String url, String sql) throws SQLException {
        try (Connection connection = DriverManager.getConnection(url);
                Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }
}
