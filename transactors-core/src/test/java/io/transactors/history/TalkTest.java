package io.transactors.history;

import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.history.generate.Mode;
import io.transactors.history.generate.Talk;
import io.transactors.testing.Actors;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class TalkTest {
    private static final int TRANSACTIONS = 80_000;

    @Test
    void programsThatCommunicateKeepMovingAndLeaveValidHistories() throws InterruptedException {
        TalkSoak soak = new TalkSoak(TRANSACTIONS, List.of(Talk.values()), Actors.seed("TalkTest"));
        soak.run();
        for (Talk kind : Talk.values()) {
            Totals totals = soak.totalsOf(kind);
            assertThat(totals.communicating()).as("%s", kind).isPositive().isEqualTo(totals.transactions);
        }
        assertThat(soak.totalsOf(Talk.ASK).groups).isPositive();
        assertThat(soak.totalsOf(Talk.AUDIT).groups).isZero();
    }

    /** In each of these many runs need one server at once, and a rule that is nearly right stalls it for seconds. */
    @ParameterizedTest
    @CsvSource({"6695492343745811581, ASK, EAGER, 10", "6591164732339760655, RING, ORDINARY, 3"})
    void programsThatNeedSeveralLoansKeepMoving(long seed, Talk kind, Mode mode, int times)
            throws InterruptedException {
        Totals totals = new Totals();
        for (int i = 0; i < times; i++) {
            totals.check(seed, kind, mode);
        }
        assertThat(totals.groups).isPositive();
    }

    @ParameterizedTest
    @EnumSource
    void aSeedFixesTheProgram(Talk kind) {
        assertThat(kind.generate(7, Mode.MIXED).equals(kind.generate(7, Mode.MIXED)))
                .isTrue();
        assertThat(kind.generate(8, Mode.MIXED).equals(kind.generate(7, Mode.MIXED)))
                .isFalse();
    }
}
