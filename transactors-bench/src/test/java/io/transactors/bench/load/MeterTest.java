package io.transactors.bench.load;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.examples.PlannedFailure;
import io.transactors.stm.TLong;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class MeterTest {
    @Test
    void aLostRunCountsAndARefusalDoesNot() {
        Meter meter = new Meter(3, 0);
        meter.runClients((demand, client) -> {
            TLong ref = TLong.of(0);
            assertThat(demand.hasMore()).isTrue();
            assertThatThrownBy(() -> demand.atomic(() -> {
                        throw new PlannedFailure();
                    }))
                    .isInstanceOf(PlannedFailure.class);
            assertThat(demand.hasMore()).as("it has yet to commit").isTrue();
            demand.atomic(() -> {
                if (ref.add(1) == 1) {
                    CompletableFuture.runAsync(() -> ref.set(10)).join();
                }
            });
            assertThat(demand.hasMore()).isFalse();
        });
        assertThat(meter.commits()).isEqualTo(3);
        assertThat(meter.outcome().count(Meter.RUNS_A_COMMIT)).isEqualTo(2);
    }

    @Test
    void aPercentileIsOneOfTheValues() {
        long[] values = LongStream.rangeClosed(1, 200).toArray();
        assertThat(Meter.percentile(values, 50)).isEqualTo(100);
        assertThat(Meter.percentile(values, 99)).isEqualTo(198);
        assertThat(Meter.percentile(values, 100)).isEqualTo(200);
        assertThat(Meter.percentile(new long[] {7}, 50)).isEqualTo(7);
    }
}
