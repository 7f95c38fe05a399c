package io.transactors.examples;

import static io.transactors.examples.Outcome.consistent;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.charset.Charset;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.UUID;
import java.util.function.UnaryOperator;
import org.h2.api.Trigger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DbTierTest {
    @Test
    void runsOnEmbeddedH2ByDefault() {
        Outcome outcome = consistent("db-tier", "--papers=300");
        assertThat(outcome.number("rollbacks")).isPositive();
        assertThat(outcome.number("commits") + outcome.number("rollbacks")).isEqualTo(300);
        assertThat(outcome.number("reader checks")).isPositive();
    }

    @Test
    void laterRunsKeepAndLoadTheRowsOnH2(@TempDir Path directory) throws SQLException {
        runThreeTimes("jdbc:h2:" + directory.resolve("papers") + ";WRITE_DELAY=0");
    }

    @Test
    void laterRunsKeepAndLoadTheRowsOnSqlite(@TempDir Path directory) throws SQLException {
        runThreeTimes("jdbc:sqlite:" + directory.resolve("papers.db"));
    }

    @Test
    void laterRunsKeepAndLoadTheRowsOnMariaDb() throws SQLException {
        String url = System.getenv("TRANSACTORS_MARIADB_URL");
        assumeTrue(url != null, "TRANSACTORS_MARIADB_URL is not set; `source .ci/mariadb` starts a server and sets it");
        inNewSchema(url, "", schema -> url.replaceFirst("/\\w*\\?", "/" + schema + "?"));
    }

    @Test
    void laterRunsKeepAndLoadTheRowsOnPostgres() throws SQLException {
        String url = System.getenv("TRANSACTORS_PG_URL");
        assumeTrue(url != null, "TRANSACTORS_PG_URL is not set; `source .ci/postgres` starts a server and sets it");
        inNewSchema(url, " cascade", schema -> url + (url.contains("?") ? "&" : "?") + "currentSchema=" + schema);
    }

    private static void inNewSchema(String url, String dropOption, UnaryOperator<String> urlOfSchema)
            throws SQLException {
        String schema = "s" + UUID.randomUUID().toString().replace("-", "");
        try (Connection connection = DriverManager.getConnection(url);
                Statement statement = connection.createStatement()) {
            statement.execute("create schema " + schema);
            try {
                runThreeTimes(urlOfSchema.apply(schema));
            } finally {
                statement.execute("drop schema " + schema + dropOption);
            }
        }
    }

    private static void runThreeTimes(String url) throws SQLException {
        long papers = 0;
        for (String variant : new String[] {"--fail-rate=0.3", "--log-only", "--fail-rate=1"}) {
            Outcome outcome = consistent("db-tier", "--jdbc-url", url, "--papers=100", variant);
            assertThat(outcome.number("papers loaded")).isEqualTo(papers);
            papers += outcome.number("commits");
        }
        assertThat(papers).isPositive();
        try (Connection connection = DriverManager.getConnection(url);
                Statement statement = connection.createStatement();
                ResultSet counts = statement.executeQuery(
                        "select count(distinct paper_id), count(*) from PaperAuthor where paper_id > 0")) {
            assertThat(counts.next()).isTrue();
            assertThat(counts.getLong(1)).isEqualTo(papers);
            assertThat(counts.getLong(2)).isEqualTo(4 * papers);
        }
    }

    /** In a JVM of its own, since drivers also log. No URL here is well enough formed to open a socket. */
    @ParameterizedTest
    @ValueSource(
            strings = {
                "--jdbc-url=jdbc:postgresql://127.0.0.1?password=hunter22",
                "--jdbc-url=jdbc:mariadb://user:hunter22@127.0.0.1/papers",
                "--jdbc-url=jdbc:h2:papers;PASSWORD=hunter22",
                "--jdbcurl=jdbc:h2:mem:papers;PASSWORD=hunter22"
            })
    void noErrorShowsThePassword(String argument) throws Exception {
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        Process process = new ProcessBuilder(
                        java, "-cp", System.getProperty("java.class.path"), Main.class.getName(), "db-tier", argument)
                .redirectErrorStream(true)
                .start();
        String printed = new String(process.getInputStream().readAllBytes(), Charset.defaultCharset());
        assertThat(process.waitFor()).isPositive();
        assertThat(printed).contains("***").doesNotContainIgnoringCase("hunter22");
    }

    @Test
    void theReadersFailureEndsTheRunAtOnce() throws SQLException {
        String url = "jdbc:h2:mem:" + UUID.randomUUID();
        try (Connection keepsItOpen = DriverManager.getConnection(url);
                Statement statement = keepsItOpen.createStatement()) {
            consistent("db-tier", "--jdbc-url", url, "--papers=0");
            statement.execute("create trigger refuse before select on PaperAuthor call '"
                    + NoSelectsElsewhere.class.getName() + "'");
            Outcome outcome = Outcome.of("db-tier", "--jdbc-url", url, "--papers=" + Integer.MAX_VALUE);
            assertThat(outcome.err()).singleElement().asString().contains("no more selects");
            assertThat(outcome.status()).isEqualTo(1);
        }
    }

    /** Lets the cache be loaded, and fails the reader. */
    public static final class NoSelectsElsewhere implements Trigger {
        private final Thread loader = Thread.currentThread();

        @Override
        public void fire(Connection connection, Object[] oldRow, Object[] newRow) throws SQLException {
            if (Thread.currentThread() != loader) {
                throw new SQLException("no more selects");
            }
        }
    }

    /** Changes rows behind the cache's back. */
    public static final class Misspelling implements Trigger {
        @Override
        public void fire(Connection connection, Object[] oldRow, Object[] newRow) {
            newRow[1] = newRow[1] + "?";
        }
    }

    @Test
    void tablesThatDifferFromTheCacheAreReported() throws SQLException {
        String url = "jdbc:h2:mem:" + UUID.randomUUID();
        try (Connection keepsItOpen = DriverManager.getConnection(url);
                Statement statement = keepsItOpen.createStatement()) {
            consistent("db-tier", "--jdbc-url", url, "--papers=0");
            statement.execute("create trigger misspell before insert on PaperAuthor for each row call '"
                    + Misspelling.class.getName() + "'");
            Outcome outcome = Outcome.of("db-tier", "--jdbc-url", url, "--papers=5", "--fail-rate=0");
            assertThat(outcome.out()).endsWith("consistent: false");
            assertThat(outcome.status()).isEqualTo(1);
        }
    }
}
