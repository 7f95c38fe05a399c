package io.transactors.history.check;

import static io.transactors.history.check.Histories.read;
import static io.transactors.history.check.Histories.write;
import static io.transactors.history.model.Change.store;
import static io.transactors.history.model.Run.Outcome.COMMITTED;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.history.model.Event;
import io.transactors.history.model.History;
import io.transactors.history.model.Run;
import io.transactors.testing.Actors;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import org.junit.jupiter.api.Test;

/** Holds the fast check to the exhaustive search. */
class PrecedenceTest {
    private static final int HISTORIES = 20_000;
    private static final int THREADS = 3;

    private final SplittableRandom random = new SplittableRandom(Actors.seed("PrecedenceTest"));

    @Test
    void itAgreesWithTheSearchOnRandomHistories() {
        int right = 0;
        for (int i = 0; i < HISTORIES; i++) {
            List<Step> steps = randomSteps();
            Precedence precedence = new Precedence(2, steps);
            assertThat(precedence.applies()).isTrue();
            boolean hasOrder =
                    Serialization.search(new History(2, THREADS, List.of()), steps) == Serialization.Result.FOUND;
            assertThat(precedence.contradiction().isEmpty()).as("%s", steps).isEqualTo(hasOrder);
            right += hasOrder ? 1 : 0;
        }
        assertThat(right).isBetween(HISTORIES / 10, HISTORIES * 9 / 10);
    }

    /** Steps that overlap at random, and now and then read the value before the newest or must follow another. */
    private List<Step> randomSteps() {
        List<Step> steps = new ArrayList<>();
        int[] ends = new int[THREADS];
        long[] newest = new long[2];
        for (int id = 0; id < 5; id++) {
            List<Event> events = new ArrayList<>();
            for (int cell = 0; cell < 2; cell++) {
                if (random.nextBoolean()) {
                    events.add(read(cell, newest[cell] - (random.nextInt(8) == 0 ? 1 : 0)));
                    if (random.nextBoolean()) {
                        events.add(write(cell, store(++newest[cell])));
                    }
                }
            }
            int thread = random.nextInt(THREADS);
            int begin = ends[thread] + random.nextInt(3);
            ends[thread] = begin + 1 + random.nextInt(6);
            List<Run> runs = List.of(new Run(thread, begin, ends[thread], COMMITTED, events));
            Member member = Member.of(runs, read -> false).get(0);
            List<Integer> after = random.nextInt(10) == 0 ? List.of(random.nextInt(5)) : List.of();
            steps.add(new Step(id, runs, member.reads(), List.of(member.writes()), after));
        }
        return steps;
    }
}
