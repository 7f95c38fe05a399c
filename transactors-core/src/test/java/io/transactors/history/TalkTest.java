package io.transactors.history;

import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.history.generate.Mode;
import io.transactors.history.generate.Talk;
import io.transactors.testing.Actors;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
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

    @ParameterizedTest
    @EnumSource
    void aSeedFixesTheProgram(Talk kind) {
        assertThat(kind.generate(7, Mode.MIXED).equals(kind.generate(7, Mode.MIXED)))
                .isTrue();
        assertThat(kind.generate(8, Mode.MIXED).equals(kind.generate(7, Mode.MIXED)))
                .isFalse();
    }
}
