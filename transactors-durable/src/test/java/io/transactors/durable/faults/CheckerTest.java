package io.transactors.durable.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.durable.faults.Block.Ending;
import io.transactors.durable.faults.Step.Kind;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Small histories over the keys 0 and 1, whose verdicts are known. */
class CheckerTest {
    private static final Seen EMPTY = Seen.of(List.of());
    private static final Step APPEND_2 = new Step(Kind.APPEND, 0, 2, 0);
    private static final Step APPEND_4 = new Step(Kind.APPEND, 1, 4, 0);
    private static final Step READ_0 = new Step(Kind.READ, 0, 6, 0);
    private static final Step READ_1 = new Step(Kind.READ, 1, 8, 0);

    /** A block in which every step saw an empty list. */
    private static Block block(long began, long ended, Ending ending, Step... steps) {
        return new Block(
                0,
                List.of(steps),
                began,
                ended,
                ending,
                List.of(steps).stream().map(step -> EMPTY).toList());
    }

    private static String problems(List<Long> first, List<Long> second, Block... blocks) {
        Remains remains =
                new Remains(Map.of(0, new NewLogs.Log(first, 0), 1, new NewLogs.Log(second, 0)), List.of(), List.of());
        return String.join("; ", Checker.check(List.of(blocks), remains, event -> {}));
    }

    @Test
    void aReadMayMissAWriteOnlyIfThatHadNotReturned() {
        Block write = block(0, 10, Ending.RETURNED, APPEND_2);
        assertThat(problems(List.of(2L), List.of(), write, block(5, 20, Ending.RETURNED, READ_0)))
                .isEmpty();
        assertThat(problems(List.of(2L), List.of(), write, block(11, 20, Ending.RETURNED, READ_0)))
                .startsWith("Not strictly");
    }

    @Test
    void twoBlocksCannotEachMissTheOthersWrite() {
        assertThat(problems(
                        List.of(2L),
                        List.of(4L),
                        block(0, 9, Ending.RETURNED, READ_1, APPEND_2),
                        block(0, 9, Ending.RETURNED, READ_0, APPEND_4)))
                .startsWith("Not strictly");
    }

    @Test
    void aBlockWithNoOutcomeIsThereWhollyOrNotAtAll() {
        Block unknown = block(0, 9, Ending.UNKNOWN, APPEND_2, APPEND_4);
        assertThat(problems(List.of(), List.of(), unknown)).isEmpty();
        assertThat(problems(List.of(2L), List.of(4L), unknown)).isEmpty();
        assertThat(problems(List.of(2L), List.of(), unknown)).startsWith("Lost");
    }

    @Test
    void onlyWhatCommittedIsThereAndOnlyOnce() {
        assertThat(problems(List.of(2L), List.of(), block(0, 9, Ending.REFUSED, APPEND_2)))
                .startsWith("Never committed");
        assertThat(problems(List.of(2L, 2L), List.of(), block(0, 9, Ending.RETURNED, APPEND_2)))
                .startsWith("Applied twice");
    }
}
