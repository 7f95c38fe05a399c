package io.transactors.actor;

import static io.transactors.actor.Fixtures.BRIEFLY;
import static io.transactors.actor.Fixtures.named;
import static io.transactors.actor.Fixtures.runner;
import static io.transactors.actor.Fixtures.transactor;
import static io.transactors.stm.Stm.atomic;
import static io.transactors.testing.Actors.await;
import static io.transactors.testing.Actors.awaitTrue;
import static io.transactors.testing.Actors.compute;
import static io.transactors.testing.Actors.elsewhere;
import static io.transactors.testing.Actors.inParallel;
import static io.transactors.testing.Actors.spawn;
import static io.transactors.testing.Planned.undo;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.actor.Fixtures.Account;
import io.transactors.actor.Fixtures.Gate;
import io.transactors.insight.Insight;
import io.transactors.stm.ClosedException;
import io.transactors.stm.DeadlockException;
import io.transactors.stm.Stm;
import io.transactors.stm.TLong;
import io.transactors.stm.TransactionInterruptedException;
import io.transactors.stm.TransactionTimeoutException;
import io.transactors.testing.Actors;
import io.transactors.testing.Actors.Step;
import io.transactors.testing.Actors.Task;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Full mailboxes and servers make their senders wait. */
class BoundedTest {
    private final Mailbox<Integer> mailbox = new Mailbox<>(named("narrow").capacity(2));
    private final Server<Step, Boolean> server = runner(named("desk").capacity(1));
    private final TLong x = TLong.of(0);
    private final Gate gate = new Gate();

    @AfterEach
    void closeServer() {
        server.close();
    }

    private void fill() {
        mailbox.send(1);
        mailbox.send(2);
    }

    private void assertEmptyWithAllItsRoom() {
        assertThat(mailbox.receive(Duration.ZERO)).isEmpty();
        assertThat(Stream.of(1, 2, 3).map(message -> mailbox.trySend(message, Duration.ZERO)))
                .containsExactly(true, true, false);
    }

    @Test
    void sendersWaitAndGetRoomInTheOrderTheyCame() {
        fill();
        Task<Void> third = spawn(() -> atomic(() -> mailbox.send(3))).awaitBlocked();
        Task<Void> fourth = spawn(() -> mailbox.send(4)).awaitBlocked();
        assertThat(mailbox.receive()).isEqualTo(1);
        third.join();
        assertThat(fourth.isDone()).isFalse();
        assertThat(List.of(mailbox.receive(), mailbox.receive(), mailbox.receive()))
                .containsExactly(2, 3, 4);
        fourth.join();
        assertEmptyWithAllItsRoom();
    }

    @Test
    void aTimedSendGivesUpAndItsBlockGoesOn() {
        fill();
        assertThat(mailbox.trySend(3, BRIEFLY)).isFalse();
        atomic(() -> x.set(mailbox.trySend(3, BRIEFLY) ? 1 : 2));
        assertThat(x.get()).isEqualTo(2);
        assertThat(List.of(mailbox.receive(), mailbox.receive())).containsExactly(1, 2);
        assertEmptyWithAllItsRoom();
    }

    @Test
    void theWaitEndsOnATimeoutAnInterruptAndAClose() {
        fill();
        assertThatThrownBy(() -> Stm.options().timeout(BRIEFLY).atomic(() -> mailbox.send(3)))
                .isInstanceOf(TransactionTimeoutException.class)
                .hasMessageContaining("room in mailbox 'narrow'");
        Task<Void> interrupted = spawn(() -> mailbox.send(3)).awaitBlocked();
        Task<Void> refused = spawn(() -> mailbox.send(3)).awaitBlocked();
        interrupted.thread().interrupt();
        assertThat(interrupted.failure()).isInstanceOf(TransactionInterruptedException.class);
        mailbox.close();
        assertThat(refused.failure()).isInstanceOf(ClosedException.class);
    }

    @Test
    void aRolledBackSendGivesItsRoomBack() {
        atomic(() -> {
            for (int i = 0; i < 5; i++) {
                undo(() -> {
                    fill();
                    server.send(x::get);
                });
            }
        });
        assertEmptyWithAllItsRoom();
        assertThat(server.trySend(x::get, Duration.ZERO)).isTrue();
    }

    @Test
    void aRolledBackReceiveTakesItsRoomAgain() {
        fill();
        undo(() -> mailbox.receive());
        assertThat(mailbox.trySend(3, Duration.ZERO)).isFalse();
        assertThat(atomic(() -> mailbox.receive() + mailbox.receive())).isEqualTo(3);
        assertEmptyWithAllItsRoom();
    }

    @Test
    void aBlockThatAloneOverfillsGetsAnError() {
        assertThatThrownBy(() -> Stm.options().named("flood").atomic(() -> {
                    fill();
                    mailbox.send(3);
                }))
                .isInstanceOf(DeadlockException.class)
                .hasMessageContainingAll("block 'flood'", "mailbox 'narrow'", "capacity of 2");
        assertThatThrownBy(() -> atomic(() -> {
                    server.send(x::get);
                    server.send(x::get);
                }))
                .isInstanceOf(DeadlockException.class)
                .hasMessageContaining("server 'desk'");
        assertEmptyWithAllItsRoom();
    }

    @Test
    void twoBlocksThatEachTookHalfTheRoomBothCommit() {
        CountDownLatch halfway = new CountDownLatch(2);
        Task<List<Integer>> reader =
                compute(() -> Stream.generate(() -> mailbox.receive()).limit(4).toList());
        inParallel(
                2,
                sender -> atomic(() -> {
                    mailbox.send(sender);
                    halfway.countDown();
                    await(halfway);
                    mailbox.send(sender);
                }));
        assertThat(reader.join()).containsExactlyInAnyOrder(0, 0, 1, 1);
        assertEmptyWithAllItsRoom();
    }

    @Test
    void aSenderThatHoldsTheServerWhichTheReceiverNeedsDoesNotHang() {
        Account account = new Account();
        assertThat(mailbox.receive(Duration.ZERO)).isEmpty(); // tells the mailbox which thread reads it
        fill();
        Task<Void> sender = spawn(() -> atomic(() -> {
            account.call(1L);
            gate.pass();
            mailbox.send(3);
        }));
        gate.awaitArrival();
        x.set(1); // makes the sender the older, so that it is the receiver's rollback that would free nobody
        gate.open();
        sender.awaitBlocked();
        atomic(() -> account.call(10L) + mailbox.receive());
        sender.join();
        assertThat(List.of(mailbox.receive(), mailbox.receive())).containsExactly(2, 3);
        assertThat(account.balance.get()).isEqualTo(11);
    }

    @Test
    void aWaitForRoomShowsInTheWaitGraph() {
        fill();
        Task<Void> sender = spawn(() -> Stm.options().named("producer").atomic(() -> mailbox.send(3)));
        awaitTrue("the wait to show", () -> Insight.waitGraph().contains("room in mailbox 'narrow'"));
        assertThat(Insight.waitGraph()).contains("block 'producer'");
        mailbox.receive();
        sender.join();
    }

    @Test
    void aFullServerMakesSendersWaitUntilItTakesTheNextRequest() {
        server.send(gate::pass);
        gate.awaitArrival();
        server.send(() -> x.add(1));
        assertThat(server.trySend(() -> x.add(100), BRIEFLY)).isFalse();
        Task<Void> sender = spawn(() -> server.send(() -> x.add(10))).awaitBlocked();
        gate.open();
        sender.join();
        server.close();
        assertThat(x.get()).isEqualTo(11);
    }

    @Test
    void aBlockThatHoldsAFullServerDoesNotWaitForItself() {
        Stm.options().maxAttempts(1).atomic(() -> {
            server.call(() -> {});
            elsewhere(() -> server.send(() -> x.add(1)));
            server.send(() -> x.add(10));
        });
        server.close();
        assertThat(x.get()).isEqualTo(11);
    }

    @Test
    void aTransactorThatSendsToItselfDoesNotWaitForItself() {
        Transactor<Integer> echo = transactor(ActorOptions.defaults().capacity(1), own -> {
            own.send(2);
            x.set(own.receive() + own.receive());
        });
        echo.send(1);
        assertThat(echo.trySend(5, Duration.ZERO)).isFalse();
        echo.start();
        echo.join();
        assertThat(x.get()).isEqualTo(3);
    }

    @Test
    void noRoomIsLostOrGainedAmongFailingSendersAndReceivers() {
        long seed = Actors.seed("noRoomIsLostOrGainedAmongFailingSendersAndReceivers");
        Task<Void> receiver = spawn(() -> {
            for (int i = 0; i < 900; i++) {
                atomic(() -> x.add(mailbox.receive()));
            }
        });
        inParallel(3, thread -> {
            Random random = new Random(seed + thread);
            for (int i = 0; i < 300; i++) {
                if (random.nextBoolean()) {
                    undo(() -> mailbox.send(1_000));
                }
                atomic(() -> mailbox.send(1));
            }
        });
        receiver.join();
        assertThat(x.get()).isEqualTo(900);
        assertEmptyWithAllItsRoom();
    }

    @Test
    void aCapacityBelowOneIsRefused() {
        assertThatThrownBy(() -> ActorOptions.defaults().capacity(0))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining("at least 1");
    }
}
