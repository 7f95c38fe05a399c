package io.transactors.waiting;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.options;
import static io.transactors.testing.Actors.LIMIT;
import static io.transactors.testing.Actors.await;
import static io.transactors.testing.Actors.awaitTrue;
import static io.transactors.waiting.Stage.bounded;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.actor.Call;
import io.transactors.actor.Mailbox;
import io.transactors.actor.Server;
import io.transactors.stm.DeadlockException;
import io.transactors.stm.TLong;
import io.transactors.stm.TransactionTimeoutException;
import io.transactors.testing.Actors.Task;
import io.transactors.testing.Planned;
import io.transactors.waiting.Stage.Account;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What a block does at a full mailbox when it holds something that others may need. */
class FullMailboxTest extends OnStage {
    private static final Duration BRIEFLY = Duration.ofMillis(50);

    private final Mailbox<Integer> full = new Mailbox<>(bounded(2));
    private final Mailbox<Integer> other = new Mailbox<>();
    private final Account account = new Account(0);
    private final TLong x = TLong.of(0);

    @BeforeEach
    void fill() {
        full.send(1);
        full.send(2);
    }

    private void callAndSend() {
        x.add(1);
        account.call(1L);
        other.send(0);
        full.send(3);
    }

    private Task<Boolean> waitingAfterItsCommit() {
        Task<Boolean> sender = stage.start(() -> {
            atomic(this::callAndSend);
            return Thread.currentThread().isInterrupted();
        });
        awaitTrue("the commit", () -> x.get() == 1);
        return sender.awaitBlocked();
    }

    private List<Integer> drain() {
        return Stream.generate(() -> full.receive(Duration.ZERO).orElse(0))
                .takeWhile(message -> message != 0)
                .toList();
    }

    @Test
    void itCommitsAndItsThreadThenWaitsForRoom() {
        Task<Boolean> sender = waitingAfterItsCommit();
        assertThat(account.call(0L, LIMIT)).isEqualTo(1);
        assertThat(sender.isDone()).isFalse();
        assertThat(drain()).containsExactly(1, 2, 3);
        assertThat(sender.join()).isFalse();
    }

    @Test
    void anInterruptEndsThatWaitWithANormalReturnAndTheFlagSet() {
        Task<Boolean> sender = waitingAfterItsCommit();
        sender.thread().interrupt();
        assertThat(sender.join()).isTrue();
        assertThat(drain()).containsExactly(1, 2, 3);
    }

    @Test
    void aCloseEndsThatWaitWithANormalReturn() {
        Task<Boolean> sender = waitingAfterItsCommit();
        full.close();
        assertThat(sender.join()).isFalse();
        assertThat(List.of(full.receive(), full.receive(), full.receive())).containsExactly(1, 2, 3);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void withATimeoutItTimesOutWithNothingCommitted(boolean onlyANestedBlockIsTimed) {
        Runnable timed = () -> options().timeout(BRIEFLY).atomic(this::callAndSend);
        assertThat(stage.run(onlyANestedBlockIsTimed ? () -> atomic(timed::run) : timed::run)
                        .failure())
                .isInstanceOf(TransactionTimeoutException.class);
        assertThat(List.of(x.get(), account.balance.get())).containsOnly(0L);
        assertThat(other.receive(Duration.ZERO)).isEmpty();
        assertThat(drain()).containsExactly(1, 2);
    }

    @Test
    void withATimeoutItKeepsNoServerWhileItWaitsAndCommitsOnceThereIsRoom() {
        CountDownLatch called = new CountDownLatch(1);
        Task<Void> sender = stage.run(() -> Style.TIMED.run(() -> {
            account.call(1L);
            called.countDown();
            full.send(3);
        }));
        await(called);
        assertThat(stage.start(() -> account.call(10L)).join()).isEqualTo(10);
        assertThat(full.receive()).isEqualTo(1);
        sender.join();
        assertThat(account.balance.get()).isEqualTo(11);
        assertThat(drain()).containsExactly(2, 3);
    }

    @Test
    void trySendStillGivesUpAndItsBlockGoesOn() {
        boolean sent = atomic(() -> {
            account.call(1L);
            other.send(0);
            return full.trySend(3, Duration.ZERO) || full.trySend(3, BRIEFLY);
        });
        assertThat(sent).isFalse();
        assertThat(account.balance.get()).isEqualTo(1);
        assertThat(drain()).containsExactly(1, 2);
    }

    @ParameterizedTest
    @EnumSource
    void oneBlockStillSendsAtMostTheCapacity(Style style) {
        assertThat(drain()).containsExactly(1, 2);
        Task<Void> flood = stage.run(() -> style.run(() -> {
            account.call(1L);
            List.of(4, 5, 6).forEach(full::send);
        }));
        assertThat(flood.failure()).isInstanceOf(DeadlockException.class).hasMessageContaining("capacity of 2");
        assertThat(drain()).isEmpty();
    }

    @Test
    void aSendThatIsUndoneLeavesNothingToWaitFor() {
        stage.run(() -> atomic(() -> {
                    account.call(1L);
                    Planned.undo(() -> full.send(3));
                }))
                .join();
        assertThat(drain()).containsExactly(1, 2);
    }

    @ParameterizedTest
    @EnumSource
    void aConsumerInParallelCallsGetsTheProducersServer(Style style) {
        Account second = new Account(0);
        CountDownLatch isKnown = new CountDownLatch(1);
        CountDownLatch producerWaits = new CountDownLatch(1);
        Task<List<Integer>> consumer = stage.start(() -> {
            Planned.undo(full::receive); // tells the mailbox which thread reads it
            isKnown.countDown();
            await(producerWaits);
            int first = atomic(() -> {
                Call.all(List.of(Call.of(account, 10L), Call.of(second, 10L)));
                return full.receive();
            });
            return List.of(first, full.receive(), full.receive());
        });
        await(isKnown);
        Task<Void> producer = stage.run(() -> style.run(this::callAndSend)).awaitBlocked();
        producerWaits.countDown();
        assertThat(consumer.join()).containsExactly(1, 2, 3);
        producer.join();
        assertThat(List.of(account.balance.get(), second.balance.get())).containsExactly(11L, 10L);
    }

    @Test
    void aHandlerThatSendsForItsCallerKeepsNobodyFromItsServer() {
        Server<Integer, Boolean> publisher = Stage.server(message -> {
            if (message != 0) {
                full.send(message);
            }
            return true;
        });
        Task<Boolean> producer = stage.start(() -> publisher.call(3)).awaitBlocked();
        Task<Integer> consumer = stage.start(() -> atomic(() -> {
            publisher.call(0);
            return full.receive();
        }));
        assertThat(consumer.join()).isEqualTo(1);
        assertThat(List.of(full.receive(), full.receive())).containsExactly(2, 3);
        assertThat(producer.join()).isTrue();
    }

    @Test
    void aPlainSendPassesASleeperWhoseTentativeMessagesFillTheMailbox() {
        assertThat(drain()).containsExactly(1, 2);
        Task<Integer> sleeper = stage.start(() -> atomic(() -> {
                    full.send(3);
                    full.send(4);
                    return other.receive();
                }))
                .awaitBlocked();

        stage.run(() -> {
                    full.send(5);
                    other.send(6);
                })
                .join();

        assertThat(sleeper.join()).isEqualTo(6);
        assertThat(drain()).containsExactlyInAnyOrder(3, 4, 5);
    }
}
