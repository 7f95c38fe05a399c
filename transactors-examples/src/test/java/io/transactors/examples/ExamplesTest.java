package io.transactors.examples;

import static io.transactors.examples.Outcome.consistent;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ExamplesTest {
    @Test
    void aRolledBackGreetingIsNotHeard() {
        assertThat(consistent("hello").out()).contains("heard: [hello]");
    }

    @Test
    void idsHaveNoGapThoughRequestsAndBlocksFail() {
        Outcome outcome = consistent("server", "--blocks=200", "--fail-rate=0.3");
        assertThat(outcome.number("blocks rolled back")).isPositive();
        assertThat(outcome.number("ids committed")).isBetween(1L, 3 * (800 - outcome.number("blocks rolled back")) - 1);
        assertThat(consistent("server", "--blocks=10", "--fail-rate=0").number("ids committed"))
                .isEqualTo(120);
    }

    @Test
    void thirtyTwoClientsOnFourServersFinish() {
        Outcome outcome = consistent("bank", "--clients=32", "--servers=4", "--transfers=100");
        assertThat(outcome.number("transfers committed")).isPositive();
        assertThat(outcome.number("transfers refused")).isPositive();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 7})
    void partiesPassTheBarrierInStep(int parties) {
        Outcome outcome = consistent("barrier", "--parties=" + parties, "--rounds=50");
        assertThat(outcome.number("rounds committed")).isEqualTo(50);
        assertThat(outcome.number("failures after the barrier")).isEqualTo(50);
    }

    @Test
    void goodsGoRoundAndForgeriesDoNot() {
        assertThat(consistent("rendezvous", "--rounds=100").out())
                .contains("after: [bread, cheese, apple]", "offers withdrawn: 100");
    }

    @Test
    void droppedParcelsAreHandedOverAgain() {
        assertThat(consistent("sync-queue", "--items=100").out())
                .contains("delivered: 100", "dropped and handed over again: 20");
    }

    @Test
    void thePapersIdiomsWorkOnSendAndReceiveAlone() {
        assertThat(consistent("figure-2").out()).contains("rendezvous: a, b and c got [[b, c], [a, c], [a, b]]");
    }

    @Test
    void wordsAreCounted(@TempDir Path directory) throws IOException {
        assertThat(consistent("word-count").number("words")).isEqualTo(100_000);
        Path file = Files.writeString(directory.resolve("text"), "To be, or not\nto be: café");
        assertThat(consistent("word-count", file.toString()).out())
                .startsWith("words: 7", "distinct: 5", "  be 2", "  to 2", "  café 1");
        Files.writeString(file, "");
        assertThat(consistent("word-count", file.toString()).number("words")).isZero();
    }

    @Test
    void theTraceShowsTheRollbackSpreadingAndKeepsNamesAsText(@TempDir Path directory) throws IOException {
        Path file = directory.resolve("trace.html");
        Outcome outcome = consistent("trace", "--names=%s&lt;,<script>'\",é", file.toString());
        assertThat(outcome.number("runs rolled back")).isGreaterThanOrEqualTo(4);
        assertThat(outcome.number("runs committed")).isEqualTo(4);
        String forger = "&lt;script&gt;&#39;&quot;";
        assertThat(Files.readString(file))
                .containsSubsequence(
                        "broker receives forgery from " + forger,
                        forger + " is rolled back: exception",
                        "broker is rolled back because it depends on " + forger,
                        "%s&amp;lt; is rolled back because it depends on broker",
                        "é commits in a group of 4")
                .doesNotContain("<script", "src=", "href=");
    }

    @Test
    void helpListsTheCommandsAndTheirOptions() {
        assertThat(Outcome.of("--help").out()).anyMatch(line -> line.contains("db-tier"));
        Outcome help = Outcome.of("db-tier", "--help");
        assertThat(help.status()).isZero();
        assertThat(help.out()).anyMatch(line -> line.contains("--log-only"));
    }

    @ParameterizedTest
    @CsvSource({
        "2, subcommand, ''",
        "2, nonsense, nonsense",
        "2, --clients, db-tier --clients=0",
        "2, --papers, db-tier --papers=many",
        "2, --fail-rate, db-tier --fail-rate=NaN",
        "2, --fail-rate, server --fail-rate=1.5",
        "2, --servers, bank --servers=1",
        "2, --names, 'trace --names=a,b'",
        "2, --names, 'trace --names=a,b,a'",
        "2, --names, 'trace --names=a,,broker'",
        "1, no-such-directory, trace no-such-directory/trace.html",
        "2, mean db-tier, dbtier",
        "2, driver, db-tier --jdbc-url=nonsense",
        "2, driver, db-tier --jdbc-url=",
        "2, needs a name, db-tier --jdbc-url=jdbc:h2:mem:",
        "2, needs a file, db-tier --jdbc-url=jdbc:sqlite::memory:",
        "1, no-such-file, word-count no-such-file"
    })
    void aMistakeGetsOneLineThatNamesIt(int status, String named, String commandLine) {
        Outcome outcome = commandLine.isEmpty() ? Outcome.of() : Outcome.of(commandLine.split(" "));
        assertThat(outcome.status()).isEqualTo(status);
        assertThat(outcome.err()).singleElement().asString().contains(named);
        assertThat(outcome.out()).isEmpty();
    }
}
