package io.transactors.managers;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.PrintStream;
import org.junit.jupiter.api.Test;

class ManagerBenchmarkTest {
    @Test
    void everyWriteIsStoredAndEachTransactionHasTwoRatios() {
        ByteArrayOutputStream printed = new ByteArrayOutputStream();
        ManagerBenchmark.run("jdbc:h2:mem:managers", 1, 3, 1, new PrintStream(printed, true, UTF_8));
        assertThat(printed.toString(UTF_8).lines().skip(2))
                .hasSize(4)
                .allMatch(line -> line.matches("J\\w+ \\w+ +[\\d.]+( +[\\d.]+ \\([\\d.]+ to [\\d.]+\\)){2}"));
    }
}
