package io.transactors.bench;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TargetsTest {
    @TempDir
    Path folder;

    /** The other libraries are slow to load, and the test of peers runs them. */
    @Test
    void everyRowGetsItsAnswersRight() {
        Run run = Run.of("targets", "--tiny", "--peers", "itself,jdk,release", "--threads", "1,2");
        assertThat(run.exit()).as(run.err()).isZero();
        assertThat(run.out().replaceAll(" +", " "))
                .containsPattern("\\| timed call \\| 0.1.0 \\| [\\d.]+ \\| \\| \\| 2 \\| not run ")
                .containsPattern("\\| bytes of a TLong \\| [1-9]\\d \\| 40 ")
                .contains(
                        "| control: call | itself",
                        "| counter, 2 threads | TLong",
                        "| timed call, in place | plain call")
                .contains(
                        "| map's slowdown, times |", "| kmeans low", "| genome", "| bytes of a call", "| ms in a stuck")
                .doesNotContain("NaN");
    }

    @Test
    void theReleasesClassesComeFirstAndOnlyInItsOwnJvm() throws IOException {
        Run run = Run.of("targets", "timed", "--tiny", "--release-jar", jarWithABrokenClass("0.1.0"));
        assertThat(run.err()).contains("on release failed", "ClassFormatError");
        assertThat(run.exit()).isEqualTo(1);
    }

    @Test
    void anotherJarThanTheReleasesIsRefused() throws IOException {
        assertThat(Run.of("targets", "--release-jar", jarWithABrokenClass("0.2.0"))
                        .err())
                .contains("must be transactors-core 0.1.0");
        assertThat(Run.of("targets", "--release-jar", folder.resolve("absent.jar"))
                        .err())
                .contains("no such file");
    }

    private Path jarWithABrokenClass(String version) throws IOException {
        Path jar = folder.resolve("core.jar");
        try (ZipOutputStream zip = new ZipOutputStream(Files.newOutputStream(jar))) {
            zip.putNextEntry(new ZipEntry("META-INF/maven/io.transactors/transactors-core/pom.properties"));
            zip.write(("version=" + version).getBytes(StandardCharsets.UTF_8));
            zip.putNextEntry(new ZipEntry("io/transactors/stm/Stm.class"));
        }
        return jar;
    }
}
