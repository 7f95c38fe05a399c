package io.transactors.actor;

import static io.transactors.actor.Fixtures.BRIEFLY;
import static io.transactors.actor.Fixtures.awaitCollected;
import static io.transactors.actor.Fixtures.fail;
import static io.transactors.actor.Fixtures.server;
import static io.transactors.actor.Fixtures.transactor;
import static io.transactors.stm.Stm.afterCommit;
import static io.transactors.stm.Stm.atomic;
import static io.transactors.testing.Actors.LIMIT;
import static io.transactors.testing.Actors.await;
import static io.transactors.testing.Actors.awaitTrue;
import static io.transactors.testing.Actors.elsewhere;
import static io.transactors.testing.Planned.undo;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.actor.Fixtures.Gate;
import io.transactors.stm.ClosedException;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Messages that are sent later. Timers fire in order, so a later marker proves that an earlier one never will. */
class ScheduleTest {
    private static final Duration TICK = Duration.ofMillis(1);

    private final Mailbox<String> mailbox = new Mailbox<>();

    @AfterEach
    void endTimers() {
        mailbox.close();
    }

    private List<String> receivedBeforeAMarker() {
        Schedule.after(BRIEFLY, mailbox, "marker");
        return Stream.generate(() -> mailbox.receive())
                .takeWhile(message -> !message.equals("marker"))
                .toList();
    }

    @Test
    void theDelayStartsAtCommitAndTheMessageComesOnce() {
        long lastMoment = atomic(() -> {
            Schedule.after(BRIEFLY, mailbox, "late");
            elsewhere(() -> assertThat(receivedBeforeAMarker()).isEmpty());
            return System.nanoTime();
        });
        assertThat(mailbox.receive()).isEqualTo("late");
        assertThat(Duration.ofNanos(System.nanoTime() - lastMoment)).isGreaterThanOrEqualTo(BRIEFLY);
        assertThat(receivedBeforeAMarker()).isEmpty();
    }

    @Test
    void aRolledBackTimerNeverStarts() {
        atomic(() -> {
            Schedule.after(TICK, mailbox, "kept");
            undo(() -> {
                Schedule.after(Duration.ZERO, mailbox, "undone");
                Schedule.every(TICK, mailbox, "undone");
            });
        });
        assertThat(receivedBeforeAMarker()).containsExactly("kept");
    }

    @Test
    void messagesArriveInTheOrderTheyFallDue() {
        List<String> messages =
                IntStream.range(0, 300).mapToObj(Integer::toString).toList();
        messages.forEach(message -> Schedule.after(TICK, mailbox, message));
        assertThat(receivedBeforeAMarker()).isEqualTo(messages);
    }

    @Test
    void ticksGoOnUntilACancelCommits() {
        Schedule ticks = Schedule.every(TICK, mailbox, "tick");
        undo(() -> ticks.cancel());
        receivedBeforeAMarker();
        assertThat(List.of(mailbox.receive(), mailbox.receive())).containsOnly("tick");
        atomic(ticks::cancel);
        receivedBeforeAMarker();
        assertThat(receivedBeforeAMarker()).isEmpty();
    }

    @Test
    void aTimerCancelledInItsOwnBlockSendsNothing() {
        List<String> received = new ArrayList<>();
        atomic(() -> {
            Schedule timer = Schedule.after(Duration.ZERO, mailbox, "cancelled");
            afterCommit(() -> received.addAll(receivedBeforeAMarker()));
            timer.cancel();
        });
        assertThat(received).isEmpty();
    }

    @Test
    void aFullTargetDelaysItsOwnTicksAndNoOthers() {
        try (Mailbox<String> full = new Mailbox<>(ActorOptions.defaults().capacity(1))) {
            full.send("first");
            Schedule.every(TICK, full, "tick");
            assertThat(receivedBeforeAMarker()).isEmpty();
            assertThat(List.of(full.receive(), full.receive())).containsExactly("first", "tick");
        }
    }

    @Test
    void ticksThatWereMissedAreNotMadeUpInABurst() {
        Gate gate = new Gate();
        List<Long> times = new CopyOnWriteArrayList<>();
        Address<String> slow = message -> {
            gate.pass();
            times.add(System.nanoTime());
        };
        Schedule ticks = Schedule.every(TICK, slow, "tick");
        gate.awaitArrival();
        receivedBeforeAMarker();
        gate.open();
        awaitTrue("more ticks", () -> times.size() > 15);
        ticks.cancel();
        assertThat(Duration.ofNanos(times.get(15) - times.get(0))).isGreaterThanOrEqualTo(TICK.multipliedBy(14));
    }

    @Test
    void serversAndPlainAddressesCanBeTargets() {
        try (Server<String, Boolean> server = server(request -> mailbox.trySend("server " + request, LIMIT))) {
            Schedule.after(TICK, server, "tick");
            assertThat(mailbox.receive()).isEqualTo("server tick");
        }
        Schedule.after(TICK, message -> mailbox.send("address " + message), "tick");
        assertThat(mailbox.receive()).isEqualTo("address tick");
    }

    @Test
    void aSendThatThrowsIsLoggedAndEndsItsTimer() {
        AtomicInteger sends = new AtomicInteger();
        Address<String> broken = message -> {
            sends.incrementAndGet();
            fail();
        };
        try (LogCapture log = new LogCapture()) {
            Schedule.every(TICK, broken, "tick");
            log.awaitLineWith("A scheduled send threw");
        }
        receivedBeforeAMarker();
        assertThat(sends).hasValue(1);
    }

    @Test
    void timersEndWithTheirTargetWhichIsThenCollected() {
        CountDownLatch ticked = new CountDownLatch(3);
        Transactor<String> target = transactor(own -> {
            while (true) {
                own.receive();
                ticked.countDown();
            }
        });
        target.start();
        List<Schedule> kept =
                List.of(Schedule.every(TICK, target, "tick"), Schedule.after(Duration.ofDays(1), target, "far off"));
        await(ticked);
        target.close();
        WeakReference<Transactor<String>> reference = new WeakReference<>(target);
        target = null;
        awaitCollected(reference);
        kept.forEach(Schedule::cancel);
    }

    @Test
    void aCancelledTimerLetsGoOfItsMessage() {
        Mailbox<Object> target = new Mailbox<>();
        WeakReference<Object> message = scheduleAndCancel(target);
        awaitCollected(message);
        assertThat(target.receive(Duration.ZERO)).isEmpty();
    }

    private static WeakReference<Object> scheduleAndCancel(Mailbox<Object> target) {
        Object message = new Object();
        Schedule.after(Duration.ofDays(1), target, message).cancel();
        return new WeakReference<>(message);
    }

    @Test
    void badTimersAreRefusedAtOnce() {
        assertThatThrownBy(() -> Schedule.every(Duration.ZERO, mailbox, "tick"))
                .isInstanceOf(IllegalArgumentException.class);
        assertThatThrownBy(() -> Schedule.every(TICK.negated(), mailbox, "tick"))
                .isInstanceOf(IllegalArgumentException.class);
        mailbox.close();
        assertThatThrownBy(() -> Schedule.after(TICK, mailbox, "tick")).isInstanceOf(ClosedException.class);
    }
}
