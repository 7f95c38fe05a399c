package io.transactors.actor;

import static io.transactors.actor.Fixtures.awaitCollected;
import static io.transactors.actor.Fixtures.runner;
import static io.transactors.stm.Stm.afterCommit;
import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static io.transactors.testing.Actors.LIMIT;
import static io.transactors.testing.Actors.await;
import static io.transactors.testing.Actors.awaitTrue;
import static io.transactors.testing.Actors.elsewhere;
import static io.transactors.testing.Actors.inParallel;
import static io.transactors.testing.Actors.spawn;
import static io.transactors.testing.Planned.undo;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.actor.Fixtures.Account;
import io.transactors.actor.Fixtures.DeadLetters;
import io.transactors.actor.Fixtures.Gate;
import io.transactors.stm.ClosedException;
import io.transactors.stm.TLong;
import io.transactors.stm.TRef;
import io.transactors.testing.Actors;
import io.transactors.testing.Actors.Step;
import io.transactors.testing.Actors.Task;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** A request that is sent is handled after its sender has committed, in a transaction of its own. */
class OneWayRequestTest {
    private final DeadLetters dead = new DeadLetters();
    private final Server<Step, Boolean> server = runner(dead.options().named("clerk"));
    private final TRef<String> log = TRef.of("");
    private final TLong x = TLong.of(0);
    private final Gate gate = new Gate();

    @AfterEach
    void closeServer() {
        server.close();
    }

    private Step note(String text) {
        return () -> log.set(log.get() + text);
    }

    @Test
    void aTentativeRequestDoesNotTieTheServerUp() {
        atomic(() -> {
            x.set(7);
            server.send(() -> note("sent " + x.get()).run());
            elsewhere(() -> server.call(note("called, ")));
        });
        server.close();
        assertThat(log.get()).isEqualTo("called, sent 7");
    }

    @Test
    void aRolledBackRequestIsNeverHandled() {
        atomic(() -> {
            server.send(note("a"));
            undo(() -> server.send(note("b")));
        });
        undo(() -> server.send(note("c")));
        server.close();
        assertThat(log.get()).isEqualTo("a");
        assertThat(dead.all).isEmpty();
    }

    @Test
    void aCallOfTheSameBlockOvertakesItButALaterOneDoesNot() {
        atomic(() -> {
            server.send(note("2"));
            server.call(note("1"));
            server.send(note("3"));
        });
        server.call(note("4"));
        assertThat(log.get()).isEqualTo("1234");
    }

    @Test
    void theGroupThatHoldsTheServerOvertakesIt() {
        atomic(() -> {
            server.call(note("1"));
            elsewhere(() -> server.send(note("3")));
            server.call(note("2"));
        });
        server.close();
        assertThat(log.get()).isEqualTo("123");
    }

    @Test
    void eachSendersOrderHoldsAmongSendsAndCalls() {
        long seed = Actors.seed("eachSendersOrderHoldsAmongSendsAndCalls");
        Account other = new Account();
        inParallel(4, thread -> {
            Random random = new Random(seed + thread);
            TLong last = TLong.of(0);
            for (int i = 1; i <= 1_000; i++) {
                long expected = i;
                Step next = () -> assertThat(last.add(1)).isEqualTo(expected);
                switch (random.nextInt(6)) {
                    case 0 -> server.call(next);
                    case 1 -> atomic(() -> other.call(1L) > 0 && server.call(next));
                    case 2 -> atomic(() -> server.send(next));
                    case 3 ->
                        server.send(() -> {
                            other.call(1L);
                            next.run();
                        });
                    default -> server.send(next);
                }
            }
            server.call(() -> assertThat(last.get()).isEqualTo(1_000));
        });
        assertThat(dead.all).isEmpty();
    }

    @Test
    void aRerunIsNotOvertaken() {
        server.send(() -> {
            long seen = x.get();
            gate.pass();
            note("first saw " + seen).run();
        });
        server.send(note(", second"));
        gate.awaitArrival();
        x.set(1);
        gate.open();
        server.close();
        assertThat(log.get()).isEqualTo("first saw 1, second");
    }

    @Test
    void aRequestWhoseHandlerThrowsIsADeadLetterAndTheRestGoOn() {
        IOException failure = new IOException("planned");
        Step bad = () -> {
            note("bad").run();
            Thread.currentThread().interrupt();
            throw failure;
        };
        server.send(bad);
        server.send(() -> note("interrupted: " + Thread.interrupted()).run());
        server.close();
        assertThat(log.get()).isEqualTo("interrupted: false");
        assertThat(dead.all).containsExactly(new DeadLetter("server 'clerk'", bad, "its handler threw", failure));
    }

    @Test
    void aRequestThatRetriesIsSetAsideUntilWhatItReadChanges() {
        server.send(() -> {
            check(x.get() > 0);
            note("waited").run();
        });
        server.send(note("passed, "));
        server.call(note("called, "));
        x.set(1);
        server.close();
        assertThat(log.get()).isEqualTo("passed, called, waited");
        assertThat(dead.all).isEmpty();
    }

    @Test
    void closeMakesDeadLettersOfWhatIsStillSetAside() {
        Step waiting = () -> check(x.get() > 0);
        server.send(waiting);
        server.close();
        assertThat(dead.messages()).containsExactly(waiting);
    }

    @Test
    void closeWaitsForWhatWasSentAndGoesOnIfItsThreadIsInterrupted() {
        Step waiting = () -> check(x.get() > 0);
        server.send(waiting);
        server.send(gate::pass);
        server.send(note("handled"));
        Task<Void> closer = spawn(() -> {
                    server.close();
                    assertThat(Thread.interrupted()).isTrue();
                })
                .awaitBlocked();
        closer.thread().interrupt();
        closer.join();
        gate.open();
        awaitTrue("the dead letter", () -> dead.messages().equals(List.of(waiting)));
        assertThat(log.get()).isEqualTo("handled");
    }

    @Test
    void aRequestThatCommitsAfterTheCloseIsADeadLetter() {
        Step late = note("late");
        atomic(() -> {
            server.send(late);
            elsewhere(server::close);
        });
        assertThat(dead.messages()).containsExactly(late);
        assertThat(log.get()).isEmpty();
    }

    @Test
    void aHandlerMayCloseItsOwnServer() {
        server.send(gate::pass);
        server.send(server::close);
        server.send(note("still handled"));
        gate.open();
        awaitTrue("the last request", () -> log.get().equals("still handled"));
        assertThatThrownBy(() -> server.send(note("refused"))).isInstanceOf(ClosedException.class);
    }

    @Test
    void aHookMayCallItsOwnServerWhileOtherRequestsWait() {
        server.send(() -> {
            gate.pass();
            afterCommit(() -> server.call(note("1")));
            afterCommit(() -> server.call(note("2"), LIMIT));
        });
        server.send(note("3"));
        gate.open();
        server.call(note("4"));
        assertThat(log.get()).isEqualTo("1234");
    }

    @Test
    void hooksOfTwoBusyServersMayCallEachOther() {
        Server<Step, Boolean> other = runner();
        CountDownLatch answered = new CountDownLatch(2);
        List<Server<Step, Boolean>> servers = List.of(server, other);
        for (int i = 0; i < 2; i++) {
            Server<Step, Boolean> callee = servers.get(1 - i);
            servers.get(i).send(() -> {
                gate.pass();
                afterCommit(() -> {
                    callee.call(() -> {});
                    answered.countDown();
                });
            });
            servers.get(i).send(() -> x.commute(value -> value + 1));
        }
        gate.open();
        await(answered);
        servers.forEach(Server::close);
        assertThat(x.get()).isEqualTo(2);
    }

    @Test
    void aHookMayCallAServerWhoseHolderQueuesBehindTheNextRequest() {
        Account account = new Account();
        server.send(() -> afterCommit(() -> {
            gate.pass();
            account.call(1L);
        }));
        server.send(note("sent, "));
        gate.awaitArrival();
        Task<Void> holder = spawn(() -> atomic(() -> {
                    account.call(10L);
                    server.call(note("called"));
                }))
                .awaitBlocked();
        gate.open();
        holder.join();
        assertThat(log.get()).isEqualTo("sent, called");
        assertThat(account.balance.get()).isEqualTo(11);
    }

    @Test
    void anIdleServerHoldsNoThreadAndCanBeCollected() {
        Account account = new Account();
        account.send(1L);
        assertThat(account.call(1L, LIMIT)).isEqualTo(2);
        assertThat(account.call(1L)).isEqualTo(3);
        WeakReference<Account> reference = new WeakReference<>(account);
        account = null;
        awaitCollected(reference);
    }
}
