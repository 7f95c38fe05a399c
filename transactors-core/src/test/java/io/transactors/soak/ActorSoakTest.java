package io.transactors.soak;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.soak.Ledger.Fate;
import io.transactors.soak.Ledger.Job;
import io.transactors.soak.Ledger.Kind;
import io.transactors.testing.Actors;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** A few seconds of the soak, and proof that its books can fail to balance. */
class ActorSoakTest {
    @Test
    void everyMessageIsHandledOrDeadExactlyOnce() {
        assertThat(new ActorSoak(Actors.seed("actor soak"), Duration.ZERO).run(1, Duration.ofSeconds(3)))
                .containsKeys("HANDLED", "DEAD", "UNSENT", "starts", "closes");
    }

    @Test
    void theLedgerNoticesALostMessageAndOneThatIsSettledTwice() {
        Ledger ledger = new Ledger();
        Job job = ledger.open(Kind.PLAIN, "send");
        assertThatThrownBy(ledger::requireBalanced).hasMessageContaining("neither handled nor dead");
        ledger.settle(job, Fate.HANDLED);
        ledger.requireBalanced();
        ledger.settle(job, Fate.DEAD);
        assertThatThrownBy(ledger::requireBalanced).hasMessageContaining("settled before");
    }
}
