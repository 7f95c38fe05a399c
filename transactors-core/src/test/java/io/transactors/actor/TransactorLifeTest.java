package io.transactors.actor;

import static io.transactors.actor.Fixtures.transactor;
import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static io.transactors.testing.Actors.LIMIT;
import static io.transactors.testing.Actors.await;
import static io.transactors.testing.Actors.awaitTrue;
import static io.transactors.testing.Actors.spawn;
import static io.transactors.testing.Planned.undo;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.actor.Fixtures.Account;
import io.transactors.actor.Fixtures.DeadLetters;
import io.transactors.actor.Fixtures.Gate;
import io.transactors.stm.ClosedException;
import io.transactors.stm.TLong;
import io.transactors.stm.TransactionInterruptedException;
import io.transactors.testing.Actors.Task;
import io.transactors.testing.SmallHeap;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** Starting, closing, stopping and joining a transactor. */
class TransactorLifeTest {
    private final DeadLetters dead = new DeadLetters();
    private final List<String> received = new CopyOnWriteArrayList<>();
    private final Gate gate = new Gate();
    private final Transactor<String> collector = transactor(dead.options().named("collector"), own -> {
        while (true) {
            received.add(atomic(() -> own.receive()));
        }
    });

    @AfterEach
    void closeCollector() {
        collector.close();
    }

    @Test
    void closeWaitsUntilAllThatWasSentIsReceived() {
        collector.send("before the start");
        collector.start();
        collector.send("after it");
        collector.close();
        assertThat(received).containsExactly("before the start", "after it");
        assertThat(collector.whenEnded()).isCompleted();
        assertThatThrownBy(() -> collector.send("late"))
                .isInstanceOf(ClosedException.class)
                .hasMessageContaining("transactor 'collector'");
        collector.join();
    }

    @Test
    void itsThreadIsVirtualWhereThereAreAnyAndNeverKeepsTheJvmAlive() throws Exception {
        CompletableFuture<Thread> thread = new CompletableFuture<>();
        transactor(own -> thread.complete(Thread.currentThread())).start();
        assertThat(thread.get().isDaemon()).isTrue();
        assertThat(thread.get().getClass().getSimpleName())
                .isEqualTo(Runtime.version().feature() >= 21 ? "VirtualThread" : "Thread");
    }

    @Test
    void startCloseAndStopInARolledBackBlockDidNotHappen() {
        undo(() -> collector.start());
        collector.start();
        undo(() -> {
            collector.close();
            collector.stop();
        });
        collector.send("still open");
        collector.close();
        assertThat(received).containsExactly("still open");
    }

    @Test
    void inABlockStartAndCloseTakeEffectAtCommit() {
        TLong x = TLong.of(0);
        Transactor<String> reader = transactor(own -> received.add(x.get() + own.receive()));
        atomic(() -> {
            reader.start();
            reader.close();
            reader.send(" sent");
            x.set(1);
        });
        reader.join();
        assertThat(received).containsExactly("1 sent");
    }

    @Test
    void closeInABlockDoesNotWait() {
        Transactor<String> held = transactor(own -> gate.pass());
        held.start();
        atomic(() -> held.close());
        assertThat(held.whenEnded()).isNotDone();
        gate.open();
        held.join();
    }

    @Test
    void itStartsOnceAndNotAfterAClose() {
        collector.start();
        assertThatThrownBy(collector::start).isInstanceOf(IllegalStateException.class);
        assertThatThrownBy(() -> atomic(collector::start)).isInstanceOf(IllegalStateException.class);
        Transactor<String> closed = transactor(own -> received.add("ran"));
        closed.close();
        assertThatThrownBy(closed::start).isInstanceOf(ClosedException.class);
        closed.join();
        assertThat(received).isEmpty();
    }

    @Test
    void closingBeforeTheStartMakesDeadLetters() {
        collector.send("never read");
        collector.close();
        assertThat(dead.messages()).containsExactly("never read");
    }

    @Test
    void aJoinThatCouldNeverEndIsRefused() {
        assertThatThrownBy(collector::join).hasMessageContaining("has not been started");
        collector.start();
        assertThatThrownBy(() -> atomic(collector::join)).hasMessageContaining("inside a block");
        Transactor<Transactor<?>> selfish = transactor(own -> assertThatThrownBy(own.receive()::join)
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContaining("itself"));
        selfish.send(selfish);
        selfish.start();
        selfish.join();
    }

    @Test
    void anInterruptEndsAJoin() {
        collector.start();
        Thread.currentThread().interrupt();
        assertThatThrownBy(collector::join).isInstanceOf(TransactionInterruptedException.class);
        assertThat(Thread.interrupted()).isTrue();
    }

    @Test
    void aTransactorMayCloseItselfAndStillReceivesTheRest() {
        Transactor<Object> self = transactor(own -> {
            ((AutoCloseable) own.receive()).close();
            while (true) {
                received.add(own.receive(String.class));
            }
        });
        self.send(self);
        self.send("the rest");
        self.start();
        self.join();
        assertThat(received).containsExactly("the rest");
    }

    @Test
    void stopInterruptsRunAndMakesDeadLettersOfTheRest() {
        CountDownLatch running = new CountDownLatch(1);
        Transactor<String> sleeper = transactor(dead.options(), own -> {
            running.countDown();
            new CountDownLatch(1).await();
        });
        sleeper.send("unread");
        sleeper.start();
        await(running);
        sleeper.stop();
        sleeper.join();
        assertThat(dead.messages()).containsExactly("unread");
    }

    @Test
    void stopRollsBackTheBlockInProgress() {
        Account account = new Account();
        TLong never = TLong.of(0);
        CountDownLatch working = new CountDownLatch(1);
        Transactor<Long> worker = transactor(
                dead.options(),
                own -> atomic(() -> {
                    account.call(own.receive());
                    working.countDown();
                    check(never.get() > 0);
                }));
        worker.send(5L);
        worker.start();
        await(working);
        worker.stop();
        worker.join();
        assertThat(account.call(0L)).isZero();
        assertThat(dead.messages()).containsExactly(5L);
    }

    @Test
    void eachMessageThatRacesAStopIsReceivedRefusedOrADeadLetter() {
        for (int round = 0; round < 100; round++) {
            AtomicInteger accounted = new AtomicInteger();
            Transactor<Integer> target =
                    transactor(ActorOptions.defaults().onDeadLetter(letter -> accounted.incrementAndGet()), own -> {
                        while (true) {
                            own.receive();
                            accounted.incrementAndGet();
                        }
                    });
            target.start();
            Task<Void> sender = spawn(() -> {
                for (int i = 0; i < 200; i++) {
                    try {
                        if (i % 2 == 0) {
                            target.send(1);
                        } else {
                            atomic(() -> target.send(1));
                        }
                    } catch (ClosedException refused) {
                        accounted.incrementAndGet();
                    }
                }
            });
            awaitTrue("the first message", () -> accounted.get() > 0);
            target.stop();
            sender.join();
            assertThat(accounted).hasValue(200);
        }
    }

    @Test
    void returningFromMainEndsTheJvm() throws Exception {
        assertThat(SmallHeap.run(64, IdleActors.class)).contains("balance 2");
    }

    /** Leaves a transactor, a server and a timer open. */
    static final class IdleActors {
        private IdleActors() {}

        public static void main(String[] arguments) {
            Transactor<String> idle = transactor(Mailbox::receive);
            idle.start();
            Schedule.every(Duration.ofDays(1), idle, "tick");
            Account account = new Account();
            account.send(1L);
            System.out.println("balance " + account.call(1L, LIMIT));
        }
    }
}
