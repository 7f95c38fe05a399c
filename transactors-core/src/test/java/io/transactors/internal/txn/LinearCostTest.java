package io.transactors.internal.txn;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static io.transactors.stm.Stm.orElse;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.internal.cell.Clock;
import io.transactors.stm.TLong;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The work of a run grows linearly with what it reads. It is counted, not timed. */
class LinearCostTest {
    @ParameterizedTest
    @ValueSource(ints = {1_000, 30_000, 1_000_000})
    void validationVisitsEachReadAFewTimesWhileOthersCommit(int size) {
        assertThat(visits(size, TLong::get)).isBetween(1L, 3L * size);
    }

    @Test
    void abandonedBranchesDoNotEachCostAValidation() {
        assertThat(visits(30_000, ref -> orElse(() -> check(ref.get() > 0), () -> {})))
                .isBetween(1L, 10L * 30_000);
    }

    /** With the clock always ahead, each validation shows as a move of the snapshot, and visits every read so far. */
    private static long visits(int size, Consumer<TLong> read) {
        List<TLong> refs = Stream.generate(() -> TLong.of(0)).limit(size).toList();
        return atomic(() -> {
            Txn txn = Txn.current();
            long visits = 0;
            for (int i = 0; i < size; i++) {
                long snapshot = txn.snapshot();
                Clock.tick();
                read.accept(refs.get(i));
                visits += txn.snapshot() == snapshot ? 0 : i;
            }
            return visits;
        });
    }

    @Test
    void rereadingAFewRefsDoesNotGrowTheReadSetWithoutBound() {
        List<TLong> refs = Stream.generate(() -> TLong.of(0)).limit(10).toList();
        int entries = atomic(() -> {
            for (int i = 0; i < 1_000_000; i++) {
                refs.get(i % refs.size()).get();
            }
            return Txn.current().size();
        });
        assertThat(entries).isBetween(10, 1 << 15);
    }

    @Test
    void aBlockWritesAndRereadsAMillionRefs() {
        List<TLong> refs = Stream.generate(() -> TLong.of(1)).limit(1_000_000).toList();
        long sum = atomic(() -> {
            refs.forEach(ref -> ref.add(1));
            return refs.stream().mapToLong(TLong::get).sum();
        });
        assertThat(sum).isEqualTo(2_000_000);
        assertThat(refs.stream().mapToLong(TLong::get).sum()).isEqualTo(sum);
    }
}
