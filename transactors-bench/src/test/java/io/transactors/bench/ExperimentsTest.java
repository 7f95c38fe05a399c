package io.transactors.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import javax.imageio.ImageIO;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ExperimentsTest {
    @TempDir
    Path folder;

    @ParameterizedTest
    @CsvSource({
        "overhead, overhead-kmeans overhead-genome, overhead-kmeans overhead-genome",
        "mergeable, mergeable-one mergeable-m-of-n mergeable-kmeans, mergeable-one mergeable-m-of-n mergeable-kmeans",
        "server, server-iterations server-requests, server-iterations server-requests",
        "commit-cost, commit-cost, commit-cost",
        "hot-row, hot-row, hot-row",
        "classic, classic, classic",
        "peers, peers-blocks peers-messages peers-targets, peers-blocks-4 peers-messages",
        "long-blocks, long-blocks, long-blocks-waste long-blocks-time",
    })
    void eachExperimentGetsItsAnswersRightAndWritesItsFiles(String command, String tables, String charts)
            throws IOException {
        Run run = Run.of(command, "--tiny", "--turns", 1, "--threads", 4, "--out", folder);
        assertThat(run.exit()).as(run.err()).isZero();
        for (String table : tables.split(" ", -1)) {
            List<String> lines = Files.readAllLines(folder.resolve(table + ".csv"));
            assertThat(lines).hasSizeGreaterThan(2).noneMatch(line -> line.contains("NaN"));
            assertThat(lines.get(0)).contains(" min,", " max");
        }
        for (String chart : charts.split(" ", -1)) {
            assertThat(ImageIO.read(folder.resolve(chart + ".png").toFile())).isNotNull();
        }
    }

    @Test
    void memoryMeasuresEachKindOfObject() {
        Run run = Run.of("memory", "--tiny");
        assertThat(run.exit()).as(run.err()).isZero();
        for (String kind : List.of("TLong", "TRef, without its value", "idle server", "idle transactor")) {
            assertThat(run.out()).containsPattern("\\| " + kind + " +\\| \\d+ +\\| [1-9]\\d+ ");
        }
    }

    @Test
    void peersMeasuresOnlyWhatWasChosen() {
        Run run = Run.of("peers", "--tiny", "--workloads", "sum", "--peers", "jdk", "--threads", 3);
        assertThat(run.exit()).as(run.err()).isZero();
        assertThat(run.out()).contains("| sum of 64 refs | 3 ", "| JDK").doesNotContain("ScalaSTM", "transfer");
        assertThat(Run.of("peers", "--workloads", "queue", "--threads", 1).err())
                .contains("an even number");
        assertThat(Run.of("peers", "--peers", "akka").err()).contains("akka", "pekko-confined");
        assertThat(Run.of("peers", "--threads", "1,0").err()).contains("--threads must be between 1");
    }

    @Test
    void commitCostRunsOnPostgresAndLeavesNoTables() throws SQLException {
        String url = System.getenv("TRANSACTORS_PG_URL");
        assumeTrue(url != null, "TRANSACTORS_PG_URL is not set");
        Run run = Run.of("commit-cost", "--tiny", "--turns", 1, "--jdbc-url", url);
        assertThat(run.out()).as(run.err()).contains("| H2 in memory", "| PostgreSQL");
        try (Connection connection = DriverManager.getConnection(url);
                ResultSet tables = connection.getMetaData().getTables(null, null, "transactors_bench%", null)) {
            assertThat(tables.next()).isFalse();
        }
    }

    @Test
    void loadGetsItsAnswersRightAndWritesItsFiles() throws IOException {
        Run run = Run.of("load", "--tiny", "--turns", 1, "--clients", "1,3", "--out", folder);
        assertThat(run.exit()).as(run.err()).isZero();
        assertThat(Files.readAllLines(folder.resolve("load.csv")))
                .hasSize(1 + 5 * 2)
                .noneMatch(line -> line.contains("NaN") || line.contains("Infinity"));
        assertThat(Files.readAllLines(folder.resolve("load-targets.csv"))).hasSize(1 + 5);
        assertThat(ImageIO.read(folder.resolve("load.png").toFile())).isNotNull();
    }

    @Test
    void loadRunsOnPostgresAndLeavesNothingBehind() throws SQLException {
        String url = System.getenv("TRANSACTORS_PG_URL");
        assumeTrue(url != null, "TRANSACTORS_PG_URL is not set");
        Run run = Run.of("load", "--tiny", "--turns", 1, "--workloads", "db-tier", "--clients", 3, "--jdbc-url", url);
        assertThat(run.out()).as(run.err()).contains("| db-tier, H2 in memory", "| db-tier, PostgreSQL");
        try (Connection connection = DriverManager.getConnection(url);
                ResultSet schemas = connection.getMetaData().getSchemas(null, "transactors_bench%")) {
            assertThat(schemas.next()).isFalse();
        }
    }

    @Test
    void loadMeasuresOnlyWhatWasChosen() {
        Run run = Run.of("load", "--tiny", "--turns", 1, "--workloads", "id-server", "--clients", 1);
        assertThat(run.out())
                .as(run.err())
                .containsPattern("\\| id-server +\\| 1 +\\|[^|]+\\| 1 \\(1 to 1\\) ")
                .doesNotContain("bank");
        assertThat(Run.of("load", "--clients", "1,0").err()).contains("--clients must be between 1");
        assertThat(Run.of("load", "--workloads", "shop").err()).contains("shop", "db-tier");
    }

    @Test
    void aDatabaseThatCannotBeOpenedIsRefusedWithoutItsPassword() {
        Run run = Run.of("all", "--jdbc-url", "jdbc:h2:mem:absent;IFEXISTS=TRUE;PASSWORD=secret");
        assertThat(run.err()).contains("Cannot connect").doesNotContain("secret");
        assertThat(run.exit()).isEqualTo(2);
    }

    @Test
    void badOptionsAreRefusedBeforeAnythingIsMeasured() throws IOException {
        Path file = Files.createFile(folder.resolve("taken"));
        assertThat(Run.of("all", "--out", file).err()).contains("it is a file, not a folder");
        assertThat(Run.of("all", "--threads", 0).err()).contains("--threads must be between 1 and");
        assertThat(Run.of("all", "--quick", "--tiny").exit()).isEqualTo(2);
    }
}
