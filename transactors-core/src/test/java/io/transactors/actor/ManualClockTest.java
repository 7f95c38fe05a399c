package io.transactors.actor;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.testing.Actors.spawn;
import static io.transactors.testing.Planned.undo;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.testing.Actors.Task;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Time that a test advances. */
class ManualClockTest {
    private static final Duration HOUR = Duration.ofHours(1);

    private final ManualClock clock = new ManualClock(Instant.parse("2030-01-01T00:00:00Z"));
    private final Mailbox<String> mailbox =
            new Mailbox<>(ActorOptions.defaults().clock(clock));

    private List<String> received() {
        return Stream.generate(() -> mailbox.receive(Duration.ZERO))
                .takeWhile(Optional::isPresent)
                .map(Optional::orElseThrow)
                .toList();
    }

    @Test
    void schedulesFireInOrderAsItAdvances() {
        try (Schedule ticks = Schedule.every(HOUR, mailbox, "tick")) {
            Schedule.after(Duration.ofMinutes(90), mailbox, "once");
            clock.advance(HOUR.minusNanos(1));
            assertThat(received()).isEmpty();
            clock.advance(HOUR.multipliedBy(2).plusNanos(1));
            assertThat(received()).containsExactly("tick", "once", "tick", "tick");
            undo(ticks::close);
            assertThat(clock.pendingTimers()).isEqualTo(1);
        }
        assertThat(clock.pendingTimers()).isZero();
        assertThat(clock.instant()).isEqualTo("2030-01-01T03:00:00Z");
    }

    @Test
    void aScheduleWithNoDelayNeedsNoAdvance() {
        Schedule.after(Duration.ZERO, mailbox, "now");
        assertThat(mailbox.receive()).isEqualTo("now");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aTimedReceiveEndsWhenItsTimeHasBeenAdvanced(boolean isInABlock) {
        Task<Void> receiver = spawn(() -> assertThat(
                        isInABlock
                                ? atomic(() -> mailbox.receive(Duration.ofNanos(2)))
                                : mailbox.receive(Duration.ofNanos(2)))
                .isEmpty());
        receiver.awaitBlocked();
        clock.advance(Duration.ofNanos(1));
        assertThat(clock.pendingTimers()).isEqualTo(1);
        clock.advance(Duration.ofNanos(1));
        receiver.join();
    }

    @Test
    void itGoesNeitherBackNorOverTheEndNorInABlock() {
        assertThatThrownBy(() -> clock.advance(HOUR.negated())).hasMessageContaining("negative");
        assertThatThrownBy(() -> clock.advance(Duration.ofDays(100_000))).hasMessageContaining("146 years");
        assertThatThrownBy(() -> atomic(() -> clock.advance(HOUR))).hasMessageContaining("inside a block");
        assertThat(clock.instant()).isEqualTo("2030-01-01T00:00:00Z");
    }
}
