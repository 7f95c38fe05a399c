package io.transactors.history.check;

import static io.transactors.history.check.Histories.BOX;
import static io.transactors.history.check.Histories.at;
import static io.transactors.history.check.Histories.history;
import static io.transactors.history.check.Histories.receive;
import static io.transactors.history.check.Histories.run;
import static io.transactors.history.check.Histories.send;
import static io.transactors.history.model.Run.Outcome.COMMITTED;
import static io.transactors.history.model.Violation.Rule.OVERFLOW;
import static io.transactors.history.model.Violation.Rule.STALL;
import static io.transactors.history.model.Violation.Rule.STARVATION;
import static io.transactors.history.model.Violation.Rule.WASTED_RUNS;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.history.model.History;
import io.transactors.history.model.Limits;
import io.transactors.history.model.Progress;
import io.transactors.history.model.Run;
import io.transactors.history.model.Violation;
import io.transactors.history.model.Violation.Rule;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Progress and queues that break their limits, each beside the nearest that keeps them. */
class LimitsTest {
    private static final Limits LIMITS = new Limits(3, 50, 0.5, Map.of());

    @Test
    void tooManyRunsForEachCommit() throws Violation {
        Pace.checkAtEnd(new Progress(1000, 3000 + Limits.SPARE_RUNS, 9, 0, 0), LIMITS);
        assertBreaks(WASTED_RUNS, new Progress(1000, 3001 + Limits.SPARE_RUNS, 9, 0, 0));
    }

    @Test
    void oneBlockThatKeepsLosing() throws Violation {
        Pace.checkAtEnd(new Progress(1000, 1100, 50, 0, 0), LIMITS);
        assertBreaks(STARVATION, new Progress(1000, 1100, 51, 0, 0));
    }

    @Test
    void oneLongStall() throws Violation {
        Pace.checkAtEnd(new Progress(1000, 1000, 1, 400, Limits.IDLE_LOOKS_IN_A_ROW), LIMITS);
        assertBreaks(STALL, new Progress(1000, 1000, 1, 400, Limits.IDLE_LOOKS_IN_A_ROW + 1));
    }

    @Test
    void manyShortStalls() throws Violation {
        Pace.checkAtEnd(new Progress(1000, 1000, 1, 500 + Limits.SPARE_IDLE_LOOKS, 5), LIMITS);
        assertBreaks(STALL, new Progress(1000, 1000, 1, 501 + Limits.SPARE_IDLE_LOOKS, 5));
    }

    @Test
    void aSenderThatRunsAheadOfItsReceiver() throws Violation {
        Run first = run(0, 1, 2, COMMITTED, send(7), send(8));
        Run receiver = run(1, 3, 20, COMMITTED, at(5, receive(7)), at(9, receive(8)), at(10, receive(9)));
        Room.check(history(first, run(0, 3, 6, COMMITTED, send(9)), receiver), Map.of(BOX, 2));
        History overfull = history(first, run(0, 3, 4, COMMITTED, send(9)), receiver);
        assertThatThrownBy(() -> Room.check(overfull, Map.of(BOX, 2))).hasMessageStartingWith(OVERFLOW.name());
    }

    private static void assertBreaks(Rule rule, Progress progress) {
        assertThatThrownBy(() -> Pace.checkAtEnd(progress, LIMITS)).hasMessageStartingWith(rule.name());
    }
}
