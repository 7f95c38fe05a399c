package io.transactors.bench;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import org.junit.jupiter.api.Test;

class DurableTest {
    @Test
    void thePartsGetTheirAnswersRightOnSqlite() {
        Run run = Run.of("durable", "transfers", "latency", "jvms", "sizes", "--tiny", "--turns=1");
        assertThat(run.exit()).as(run.err()).isZero();
        assertThat(run.out())
                .contains("one hot key", "to another JVM", "three JVMs", "to set a timer")
                .doesNotContain("NaN");
    }

    @Test
    void aBacklogIsComparedWithDbSchedulerOnPostgres() {
        String url = System.getenv("TRANSACTORS_PG_URL");
        assumeTrue(url != null, "TRANSACTORS_PG_URL is not set");
        Run run = Run.of("durable", "backlog", "--tiny", "--turns=1", "--jdbc-url", url);
        assertThat(run.exit()).as(run.err()).isZero();
        assertThat(run.out()).contains("db-scheduler, 10 tasks").doesNotContain("NaN");
    }
}
