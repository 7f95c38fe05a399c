package io.transactors.actor;

import static io.transactors.actor.Fixtures.BRIEFLY;
import static io.transactors.actor.Fixtures.server;
import static io.transactors.actor.Fixtures.transactor;
import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static io.transactors.stm.Stm.options;
import static io.transactors.testing.Actors.LIMIT;
import static io.transactors.testing.Planned.undo;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.actor.Fixtures.DeadLetters;
import io.transactors.actor.Fixtures.Gate;
import io.transactors.stm.ClosedException;
import io.transactors.stm.TLong;
import java.time.Duration;
import java.util.Collections;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What an actor may still do between its close and its end. */
class DrainTest {
    private static final int JOBS = 100;

    private final DeadLetters dead = new DeadLetters();
    private final Gate gate = new Gate();
    private final TLong done = TLong.of(0);

    private record Ask(Address<Object> replyTo) {}

    enum FollowUp {
        SEND,
        TIMER,
        TICKS;

        void make(Address<Object> self) {
            switch (this) {
                case SEND -> self.send("follow-up");
                case TIMER -> Schedule.after(Duration.ZERO, self, "follow-up");
                case TICKS -> Schedule.every(BRIEFLY, self, "follow-up");
            }
        }
    }

    /** All the jobs are handled after the close. */
    private void drain(ActorOptions options, int jobs, Fixtures.Body<Object> step) {
        Transactor<Object> actor = transactor(options, own -> {
            gate.pass();
            while (true) {
                step.run(own);
            }
        });
        IntStream.range(0, jobs).forEach(actor::send);
        actor.start();
        atomic(() -> actor.close());
        gate.open();
        actor.join();
    }

    private void drain(int jobs, Fixtures.Body<Object> step) {
        drain(dead.options(), jobs, step);
    }

    private static Transactor<Ask> startPeer(Consumer<Ask> work) {
        Transactor<Ask> peer = transactor(own -> {
            while (true) {
                atomic(() -> work.accept(own.receive()));
            }
        });
        peer.start();
        return peer;
    }

    private static void answer(Ask ask) {
        ask.replyTo().send("answer");
    }

    private static void endHealthy(Transactor<?> peer) {
        peer.close();
        peer.join();
    }

    private void assertAllDoneAndTheFollowUpsDead() {
        assertThat(done.get()).isEqualTo(JOBS);
        assertThat(dead.messages()).isEqualTo(Collections.nCopies(JOBS, "follow-up"));
    }

    @ParameterizedTest
    @EnumSource
    void followUpsInABlockAreDeadLettersIfItCommits(FollowUp followUp) {
        drain(
                JOBS,
                own -> atomic(() -> {
                    own.receive();
                    undo(() -> followUp.make(own));
                    followUp.make(own);
                    done.add(1);
                }));
        assertAllDoneAndTheFollowUpsDead();
    }

    @ParameterizedTest
    @EnumSource
    void soAreThoseOutsideABlock(FollowUp followUp) {
        drain(JOBS, own -> {
            own.receive();
            followUp.make(own);
            done.add(1);
        });
        assertAllDoneAndTheFollowUpsDead();
    }

    @ParameterizedTest
    @EnumSource
    void andThoseOfAServer(FollowUp followUp) {
        AtomicReference<Address<Object>> self = new AtomicReference<>();
        Server<Object, Long> server = server(dead.options(), job -> {
            gate.pass();
            followUp.make(self.get());
            return done.add(1);
        });
        self.set(server);
        IntStream.range(0, JOBS).forEach(server::send);
        atomic(() -> server.close());
        assertThatThrownBy(() -> followUp.make(server)).isInstanceOf(ClosedException.class);
        gate.open();
        server.close();
        assertAllDoneAndTheFollowUpsDead();
    }

    @ParameterizedTest
    @EnumSource
    void andThoseOfABlockThatHasReceivedFromAMailbox(FollowUp followUp) {
        Mailbox<Object> mailbox = new Mailbox<>(dead.options());
        IntStream.range(0, JOBS).forEach(mailbox::send);
        mailbox.close();
        for (int i = 0; i < JOBS; i++) {
            assertThatThrownBy(() -> followUp.make(mailbox)).isInstanceOf(ClosedException.class);
            atomic(() -> {
                mailbox.receive();
                followUp.make(mailbox);
                done.add(1);
            });
        }
        assertAllDoneAndTheFollowUpsDead();
    }

    @Test
    void aDeadLetterHandlerCannotSendAFollowUpRoundForEver() {
        AtomicReference<Address<Object>> self = new AtomicReference<>();
        try (LogCapture log = new LogCapture()) {
            drain(ActorOptions.defaults().onDeadLetter(letter -> self.get().send(letter.message())), 1, own -> {
                self.set(own);
                own.send(own.receive());
            });
            assertThat(log.linesWith("Dead letter")).hasSize(1);
        }
    }

    @Test
    void aTimerThatTheCloseCutsOffIsADeadLetterButTicksAreNot() {
        try (Mailbox<String> mailbox = new Mailbox<>(dead.options())) {
            Schedule.after(Duration.ofDays(1), mailbox, "cut off");
            Schedule.after(Duration.ofDays(1), mailbox, "cancelled").close();
            Schedule.every(Duration.ofDays(1), mailbox, "tick");
        }
        assertThat(dead.messages()).containsExactly("cut off");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aPeersAnswerIsAccepted(boolean isJobInTheBlock) {
        Transactor<Ask> last = startPeer(DrainTest::answer);
        Transactor<Ask> peer = startPeer(last::send);
        drain(3 * JOBS, own -> {
            if (!isJobInTheBlock) {
                own.receive(Integer.class);
            }
            atomic(() -> {
                if (isJobInTheBlock) {
                    own.receive(Integer.class);
                }
                peer.send(new Ask(own));
                own.receive(String.class);
                done.add(1);
            });
        });
        endHealthy(peer);
        endHealthy(last);
        assertThat(done.get()).isEqualTo(3 * JOBS);
        assertThat(dead.all).isEmpty();
    }

    @Test
    void aBlockThatWaitsWhenTheCloseComesGetsItsAnswerAndOthersAreRefused() {
        Transactor<Ask> peer = startPeer(ask -> {
            gate.pass();
            answer(ask);
        });
        Transactor<Object> actor = transactor(own -> atomic(() -> {
            peer.send(new Ask(own));
            own.receive();
            done.add(1);
        }));
        actor.start();
        gate.awaitArrival();
        atomic(() -> actor.close());
        assertThatThrownBy(() -> actor.send("outside")).isInstanceOf(ClosedException.class);
        assertThatThrownBy(() -> atomic(() -> actor.send("outside"))).isInstanceOf(ClosedException.class);
        gate.open();
        actor.join();
        endHealthy(peer);
        assertThat(done.get()).isEqualTo(1);
    }

    @Test
    void aClosingServerHandlesTheAnswerToItsRequest() {
        Mailbox<String> acknowledgements = new Mailbox<>();
        Transactor<Ask> peer = startPeer(ask -> {
            answer(ask);
            acknowledgements.send("answered");
        });
        AtomicReference<Address<Object>> self = new AtomicReference<>();
        Server<Object, Long> server = server(dead.options(), request -> {
            if (request.equals("job")) {
                gate.pass();
                peer.send(new Ask(self.get()));
                acknowledgements.receive();
            }
            return done.add(1);
        });
        self.set(server);
        server.send("job");
        atomic(() -> server.close());
        gate.open();
        server.close();
        endHealthy(peer);
        assertThat(done.get()).isEqualTo(2);
        assertThat(dead.all).isEmpty();
    }

    @Test
    void anActorThatDoesNothingButAskStillEnds() {
        Transactor<Ask> peer = startPeer(DrainTest::answer);
        drain(
                0,
                own -> atomic(() -> {
                    peer.send(new Ask(own));
                    own.receive();
                    done.add(1);
                }));
        endHealthy(peer);
        assertThat(done.get()).isEqualTo(100);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aBlockDoesNotWaitForEverForAnAnswerThatNobodyWillSend(boolean isTaken) {
        Transactor<Ask> silent = startPeer(ask -> {});
        Address<Ask> peer = isTaken ? silent : new Mailbox<>();
        drain(
                1,
                own -> atomic(() -> {
                    own.receive();
                    peer.send(new Ask(own));
                    own.receive();
                }));
        endHealthy(silent);
        assertThat(dead.messages()).containsExactly(0);
    }

    @Test
    void norForASecondAnswerFromAPeerThatHasEndedItsBlock() {
        Transactor<Ask> peer = startPeer(DrainTest::answer);
        drain(
                1,
                own -> atomic(() -> {
                    own.receive();
                    for (int asks = 0; asks < 2; asks++) {
                        peer.send(new Ask(own));
                        own.receive();
                    }
                }));
        endHealthy(peer);
        assertThat(dead.messages()).containsExactly(0);
    }

    @Test
    void theLastBatchCommitsThoughItIsNotFull() {
        drain(
                25,
                own -> atomic(() -> {
                    own.receive();
                    done.add(1);
                    for (int i = 1; i < 10 && own.receive(LIMIT).isPresent(); i++) {
                        done.add(1);
                    }
                }));
        assertThat(done.get()).isEqualTo(25);
        assertThat(dead.all).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aBlockThatInsistsOnAnotherMessageIsToldOfTheEnd(boolean byRetry) {
        drain(
                1,
                own -> atomic(() -> {
                    own.receive();
                    while (own.receive(Duration.ZERO).isEmpty()) {
                        check(!byRetry);
                    }
                }));
        assertThat(dead.messages()).containsExactly(0);
    }
}
