package io.transactors.actor;

import static io.transactors.actor.Fixtures.named;
import static io.transactors.actor.Fixtures.runner;
import static io.transactors.actor.Fixtures.server;
import static io.transactors.actor.Fixtures.transactor;
import static io.transactors.stm.Stm.check;
import static io.transactors.stm.Stm.options;
import static io.transactors.testing.Actors.LIMIT;
import static io.transactors.testing.Actors.spawn;
import static io.transactors.testing.Planned.undo;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.actor.Fixtures.DeadLetters;
import io.transactors.actor.Fixtures.Gate;
import io.transactors.stm.TLong;
import io.transactors.stm.TransactionTimeoutException;
import io.transactors.sync.Barrier;
import io.transactors.sync.Rendezvous;
import io.transactors.sync.SyncQueue;
import io.transactors.testing.Actors.Step;
import io.transactors.testing.Actors.Task;
import io.transactors.testing.SmallHeap;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Negative times, metrics, lambdas, names, and futures of the end. */
class ActorEdgesTest {
    private static final Duration LATE = Duration.ofNanos(-1);

    private final DeadLetters dead = new DeadLetters();
    private final Gate gate = new Gate();

    @Test
    void aTimeLeftThatHasTurnedNegativeMeansNotToWait() {
        Mailbox<String> mailbox = new Mailbox<>(ActorOptions.defaults().capacity(1));
        assertThat(mailbox.receive(LATE)).isEmpty();
        assertThat(mailbox.trySend("first", LATE)).isTrue();
        assertThat(mailbox.trySend("second", LATE)).isFalse();
        assertThat(mailbox.receive(message -> true, Duration.ofSeconds(Long.MIN_VALUE)))
                .contains("first");
        Schedule.after(LATE, mailbox, "at once");
        assertThat(mailbox.receive()).isEqualTo("at once");
        TLong never = TLong.of(0);
        assertThat(options().timeout(LATE).atomic(() -> never.get())).isZero();
        assertThatThrownBy(() -> options().timeout(LATE).atomic(() -> check(never.get() > 0)))
                .isInstanceOf(TransactionTimeoutException.class);
        assertThatThrownBy(() -> runner().call(() -> check(never.get() > 0), LATE))
                .isInstanceOf(TransactionTimeoutException.class);
        assertThatThrownBy(() -> ActorOptions.defaults().restart(1, LATE, LIMIT))
                .hasMessageContaining("The first delay cannot be negative");
    }

    @Test
    void aLambdaMakesAServer() {
        assertThat(Server.of((String text) -> text.length()).call("four")).isEqualTo(4);
        Server<String, String> failing = Server.of(named("disk"), request -> {
            throw new IOException(request);
        });
        assertThatThrownBy(() -> failing.call("full"))
                .hasMessageContaining("server 'disk'")
                .hasCauseInstanceOf(IOException.class);
    }

    @Test
    void meetingsBearTheirNames() {
        Consumer<Runnable> alone = wait -> options().timeout(Duration.ZERO).atomic(wait::run);
        assertThatThrownBy(() -> alone.accept(Barrier.named("start", 2)::await))
                .hasMessageContaining("barrier 'start'");
        assertThatThrownBy(
                        () -> alone.accept(() -> Rendezvous.named("market", 2).swap("mine")))
                .hasMessageContaining("rendezvous 'market'");
        assertThatThrownBy(() -> alone.accept(SyncQueue.named("belt")::take)).hasMessageContaining("SyncQueue 'belt'");
    }

    @Test
    void theLengthOfAMailboxCountsWhatWaits() {
        Mailbox<Integer> mailbox = new Mailbox<>();
        IntStream.range(0, 10_000).forEach(mailbox::send);
        undo(() -> {
            mailbox.send(-1);
            assertThat(Mailbox.lengthOf(mailbox)).isEqualTo(10_001);
        });
        assertThat(Mailbox.lengthOf(mailbox)).isEqualTo(10_000);
        assertThat(mailbox.receive()).isZero();
        assertThat(Mailbox.lengthOf(mailbox)).isEqualTo(9_999);
        assertThatThrownBy(() -> Mailbox.lengthOf(message -> {})).hasMessageContaining("not a Mailbox");
    }

    @Test
    void askingForTheLengthLosesNoWakeUp() {
        Mailbox<Integer> pings = new Mailbox<>();
        Mailbox<Integer> pongs = new Mailbox<>();
        Task<Void> echo = spawn(() -> IntStream.range(0, 2_000).forEach(i -> pongs.send(pings.receive())));
        for (int i = 0; i < 2_000; i++) {
            pings.send(i);
            assertThat(Mailbox.lengthOf(pings)).isBetween(0, 1);
            assertThat(pongs.receive(LIMIT)).contains(i);
        }
        echo.join();
    }

    @Test
    void serversAndTransactorsHaveLengthsAndCountsOfDeadLetters() {
        Server<Step, Boolean> server = runner(dead.options());
        Stream.<Step>of(gate::pass, Fixtures::fail, () -> {}).forEach(server::send);
        gate.awaitArrival();
        assertThat(Mailbox.lengthOf(server)).isEqualTo(2);
        gate.open();
        server.close();
        assertThat(Mailbox.lengthOf(server)).isZero();
        assertThat(DeadLetter.countOf(server)).isEqualTo(1);
        Transactor<String> idle = transactor(dead.options(), own -> {});
        Stream.of("a", "b").forEach(idle::send);
        assertThat(Mailbox.lengthOf(idle)).isEqualTo(2);
        idle.close();
        assertThat(DeadLetter.countOf(idle)).isEqualTo(2);
    }

    @Test
    void pollingForTheEndKeepsNothing() throws Exception {
        assertThat(SmallHeap.run(16, Polling.class)).contains("polled 1000000");
    }

    @Test
    void noWatcherAmongManyAffectsAnother() {
        Transactor<String> worker = transactor(own -> gate.pass());
        worker.start();
        CompletableFuture<Void> early = worker.whenEnded();
        CompletableFuture<Void> all = CompletableFuture.allOf(
                Stream.generate(worker::whenEnded).limit(200).toArray(CompletableFuture<?>[]::new));
        worker.whenEnded().cancel(true);
        worker.whenEnded().complete(null);
        assertThat(worker.whenEnded().orTimeout(1, TimeUnit.MILLISECONDS))
                .failsWithin(LIMIT)
                .withThrowableThat()
                .withCauseInstanceOf(TimeoutException.class);
        assertThat(List.of(early, all, worker.whenEnded())).noneMatch(CompletableFuture::isDone);
        gate.open();
        worker.join();
        assertThat(early).isCompleted();
        assertThat(all).succeedsWithin(LIMIT);
    }

    static final class Polling {
        private Polling() {}

        public static void main(String[] arguments) {
            Transactor<String> idle = transactor(Mailbox::receive);
            idle.start();
            long polls = IntStream.range(0, 1_000_000)
                    .filter(i -> !idle.whenEnded().isDone())
                    .count();
            System.out.println("polled " + polls);
        }
    }
}
