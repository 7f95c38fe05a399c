package io.transactors.bench;

import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.bench.report.Report;
import io.transactors.bench.report.Spread;
import io.transactors.bench.report.Table;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PageTest {
    private static final String PAGE = """
            Before.
            <!-- begin speeds: work; ratio -->
            old
            <!-- end -->
            <!-- begin sizes: object; bytes -->
            kept
            <!-- end -->
            ![A chart](charts/speeds.png)
            """;

    @TempDir
    Path folder;

    @Test
    void jdksStandSideBySideAndLaterRowsWin() throws IOException {
        Path page = Files.writeString(folder.resolve("page.md"), PAGE);
        Path later = results("later", "17.0.15+6", "call $1", 3);
        Files.writeString(later.resolve("speeds.png"), "picture");
        Run run =
                Run.of("page", page, results("a", "17.0.15+6", "call $1", 2), results("b", "25+36", "send", 4), later);
        assertThat(run.out()).as(run.err()).contains("speeds: updated", "sizes: not among the results");
        assertThat(Files.readString(page)).isEqualTo(PAGE.replace("old\n", """

                |work |JDK 17: ratio |JDK 25: ratio |
                |---|---|---|
                |call $1 |3 (1–5) | |
                |send | |4 (1–5) |

                """));
        assertThat(folder.resolve("charts/speeds.png")).hasContent("picture");
    }

    @Test
    void aMistakeLeavesThePageAsItWas() throws IOException {
        Path results = results("a", "17.0.15+6", "call", 2);
        assertRefused(PAGE.replaceFirst("<!-- end -->", ""), results, "lacks its <!-- end -->");
        assertRefused(PAGE.replace("; ratio", "; speed"), results, "columns [speed]");
        assertRefused(PAGE.replace("; ratio", ""), results, "must read");
        assertRefused(PAGE, folder, "machine.txt");
        Files.writeString(results.resolve("machine.txt"), "A VM 17.\nScale tiny");
        assertRefused(PAGE, results, "--tiny");
    }

    private void assertRefused(String text, Path results, String cause) throws IOException {
        Path page = Files.writeString(folder.resolve("page.md"), text);
        assertThat(Run.of("page", page, results).err()).contains(cause);
        assertThat(Files.readString(page)).isEqualTo(text);
    }

    private Path results(String name, String version, String work, double ratio) throws IOException {
        Path results = folder.resolve(name);
        Table table = new Table("Speeds", "work", "ns", "ratio");
        table.add(work, 100, new Spread(ratio, 1, 5));
        new Report(new PrintWriter(new StringWriter()), results).table("speeds", table);
        Files.writeString(results.resolve("machine.txt"), "A processor, Linux, A VM " + version + ".\n");
        return results;
    }
}
