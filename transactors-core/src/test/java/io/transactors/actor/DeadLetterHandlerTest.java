package io.transactors.actor;

import static io.transactors.actor.Fixtures.BRIEFLY;
import static io.transactors.actor.Fixtures.runner;
import static io.transactors.actor.Fixtures.transactor;
import static io.transactors.testing.Actors.LIMIT;
import static io.transactors.testing.Actors.await;
import static io.transactors.testing.Actors.spawn;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.actor.Fixtures.Gate;
import io.transactors.testing.Actors.Step;
import io.transactors.testing.Actors.Task;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Dead-letter handlers that send, wait and close while their actor is ending. */
class DeadLetterHandlerTest {
    private final LogCapture log = new LogCapture();
    private final CountDownLatch working = new CountDownLatch(1);
    private final CountDownLatch interrupted = new CountDownLatch(1);

    @AfterEach
    void restoreLog() {
        log.close();
    }

    private void workUntilInterrupted() throws InterruptedException {
        working.countDown();
        try {
            new CountDownLatch(1).await();
        } finally {
            interrupted.countDown();
        }
    }

    @Test
    void oneThatSchedulesTheMessageAgainIsRefused() {
        AtomicReference<Address<Object>> self = new AtomicReference<>();
        Transactor<Object> actor = transactor(
                ActorOptions.defaults().onDeadLetter(letter -> Schedule.after(LIMIT, self.get(), letter.message())),
                own -> Schedule.after(LIMIT, own, "later"));
        self.set(actor);
        actor.start();
        actor.join();
        assertThat(DeadLetter.countOf(actor)).isEqualTo(1);
        assertThat(log.linesWith("Dead letter")).hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(longs = {0, 20})
    void oneThatClosesItsServerDoesNotWaitForItself(long millis) {
        AtomicReference<Server<Step, Boolean>> self = new AtomicReference<>();
        Server<Step, Boolean> server =
                runner(ActorOptions.defaults().onDeadLetter(letter -> self.get().close()));
        self.set(server);
        server.send(this::workUntilInterrupted);
        server.send(() -> {});
        server.send(() -> {});
        await(working);
        server.close(Duration.ofMillis(millis));
        server.close();
        assertThat(DeadLetter.countOf(server)).isEqualTo(3);
    }

    @Test
    void theInterruptOfAStopDoesNotReachIt() {
        Mailbox<Boolean> flags = new Mailbox<>();
        Transactor<String> actor = transactor(
                ActorOptions.defaults()
                        .onDeadLetter(
                                letter -> flags.send(Thread.currentThread().isInterrupted())),
                own -> {
                    own.receive();
                    working.countDown();
                    new Mailbox<String>().receive();
                });
        actor.send("job");
        actor.start();
        await(working);
        actor.stop();
        assertThat(flags.receive(Duration.ZERO)).contains(false);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void oneThatWaitsDoesNotPutOffTheLimitOfAClose(boolean isAServer) {
        Gate gate = new Gate();
        ActorOptions options = ActorOptions.defaults().onDeadLetter(letter -> gate.pass());
        Server<Step, Boolean> server = runner(options);
        Transactor<Step> transactor = transactor(options, own -> own.receive().run());
        transactor.start();
        Address<Step> actor = isAServer ? server : transactor;
        actor.send(this::workUntilInterrupted);
        Schedule.after(Duration.ofDays(1), actor, () -> {});
        await(working);
        Task<Void> closer = spawn(() -> {
            server.close(BRIEFLY);
            transactor.close(BRIEFLY);
        });
        await(interrupted);
        gate.open();
        closer.join();
        assertThat(DeadLetter.countOf(actor)).isEqualTo(2);
    }
}
