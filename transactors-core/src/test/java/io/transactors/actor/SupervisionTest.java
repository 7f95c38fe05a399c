package io.transactors.actor;

import static io.transactors.actor.Fixtures.BRIEFLY;
import static io.transactors.actor.Fixtures.fail;
import static io.transactors.actor.Fixtures.named;
import static io.transactors.actor.Fixtures.transactor;
import static io.transactors.stm.Stm.afterCommit;
import static io.transactors.stm.Stm.atomic;
import static io.transactors.testing.Actors.LIMIT;
import static io.transactors.testing.Actors.awaitTrue;
import static io.transactors.testing.Actors.elsewhere;
import static io.transactors.testing.Actors.spawn;
import static io.transactors.testing.Planned.undo;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.actor.Fixtures.Account;
import io.transactors.actor.Fixtures.DeadLetters;
import io.transactors.insight.Insight;
import io.transactors.stm.ClosedException;
import io.transactors.stm.TRef;
import io.transactors.stm.TransactorFailedException;
import io.transactors.testing.Actors.Task;
import io.transactors.testing.Planned;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Restarts, poison messages, and learning of a transactor's end. */
class SupervisionTest {
    private final LogCapture log = new LogCapture();
    private final DeadLetters dead = new DeadLetters();
    private final TRef<String> handled = TRef.of("");
    private final AtomicInteger starts = new AtomicInteger();

    @AfterEach
    void restoreLog() {
        log.close();
    }

    private ActorOptions restarting(int most) {
        return dead.options().named("worker").restart(most, Duration.ZERO, Duration.ZERO);
    }

    /** Fails on "poison" always, and on "flaky" the first time in a row. */
    private Transactor<String> worker(ActorOptions options) {
        AtomicBoolean failedLast = new AtomicBoolean();
        return transactor(options, own -> {
            starts.incrementAndGet();
            while (true) {
                atomic(() -> {
                    String message = own.receive();
                    handled.set(handled.get() + message + " ");
                    if (message.equals("poison") || (message.equals("flaky") && !failedLast.getAndSet(true))) {
                        fail();
                    }
                    afterCommit(() -> failedLast.set(false));
                });
            }
        });
    }

    private static Transactor<String> feed(Transactor<String> worker, String... messages) {
        Arrays.stream(messages).forEach(worker::send);
        worker.start();
        worker.close();
        return worker;
    }

    @Test
    void withoutAPolicyAFailureEndsItAndIsReportedEverywhere() {
        Transactor<String> worker = feed(worker(dead.options().named("worker")), "a", "poison", "b");
        assertThatThrownBy(worker::join)
                .isInstanceOf(TransactorFailedException.class)
                .hasMessageContaining("transactor 'worker'")
                .hasCauseInstanceOf(Planned.class);
        assertThat(worker.whenEnded()).failsWithin(LIMIT).withThrowableThat().withCauseInstanceOf(Planned.class);
        assertThat(log.linesWith("ERROR transactor 'worker' failed")).hasSize(1);
        assertThat(handled.get()).isEqualTo("a ");
        assertThat(dead.messages()).containsExactly("poison", "b");
    }

    @Test
    void furtherFailuresDuringABacklogKeepTheRest() {
        feed(worker(restarting(2)), "a", "flaky", "b", "flaky", "flaky", "flaky", "c")
                .join();
        assertThat(handled.get()).isEqualTo("a flaky b flaky flaky flaky c ");
        assertThat(starts).hasValue(5);
        assertThat(dead.all).isEmpty();
        assertThat(log.linesWith("WARN transactor 'worker' failed and will be restarted"))
                .hasSize(4);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 100})
    void aMessageThatKeepsCrashingItBecomesADeadLetter(int most) {
        feed(worker(restarting(most)), "a", "poison", "poison", "b").join();
        assertThat(handled.get()).isEqualTo("a b ");
        assertThat(starts).hasValue(1 + Math.min(most, 3) + Math.min(most, 6));
        assertThat(dead.all).hasSize(2).allSatisfy(letter -> {
            assertThat(letter.target()).isEqualTo("transactor 'worker'");
            assertThat(letter.message()).isEqualTo("poison");
            assertThat(letter.cause()).isInstanceOf(Planned.class);
        });
    }

    @Test
    void aPoisonMessageThatIsRolledBackCrashesNothing() {
        Transactor<String> worker = worker(restarting(3));
        worker.start();
        undo(() -> {
            worker.send("poison");
            awaitTrue("the exception to be held", () -> Insight.waitGraph().contains("before throwing"));
        });
        worker.send("a");
        worker.close();
        assertThat(handled.get()).isEqualTo("a ");
        assertThat(starts).hasValue(1);
        assertThat(dead.all).isEmpty();
    }

    @Test
    void aPoisonMessageWhoseSenderAwaitsAReplyDoesNotEndIt() {
        Transactor<String> worker = worker(restarting(3));
        Mailbox<String> replies = new Mailbox<>();
        worker.start();
        Task<Void> client = spawn(() -> atomic(() -> {
            worker.send("poison");
            replies.receive();
        }));
        awaitTrue("the third restart", () -> starts.get() == 4);
        worker.send("a");
        awaitTrue("the next message", () -> handled.get().equals("a "));
        assertThat(dead.all).isEmpty();
        replies.send("give up");
        client.join();
        worker.close();
        assertThat(dead.messages()).containsExactly("poison");
    }

    @Test
    void theDelayDoublesAndItGivesUpWhenNothingHelps() {
        List<Long> times = new CopyOnWriteArrayList<>();
        Transactor<String> broken =
                transactor(dead.options().restart(4, Duration.ofMillis(5), Duration.ofMillis(20)), own -> {
                    times.add(System.nanoTime());
                    throw new IOException("planned");
                });
        assertThatThrownBy(feed(broken, "unread")::join).hasCauseInstanceOf(IOException.class);
        assertThat(times).hasSize(5);
        for (int i = 0; i < 4; i++) {
            assertThat(Duration.ofNanos(times.get(i + 1) - times.get(i)))
                    .isGreaterThanOrEqualTo(Duration.ofMillis(Math.min(5L << i, 20)));
        }
        assertThat(dead.messages()).containsExactly("unread");
    }

    @Test
    void theDelayStopsGrowingAtItsLongest() {
        Transactor<String> broken =
                transactor(dead.options().restart(70, Duration.ofNanos(1), Duration.ofNanos(8)), own -> {
                    starts.incrementAndGet();
                    fail();
                });
        assertThatThrownBy(feed(broken)::join).hasCauseInstanceOf(Planned.class);
        assertThat(starts).hasValue(71);
    }

    @Test
    void stopCutsADelayShort() {
        Transactor<String> worker = worker(dead.options().restart(5, Duration.ofDays(1), Duration.ofDays(1)));
        worker.send("poison");
        worker.start();
        log.awaitLineWith("will be restarted");
        worker.stop();
        assertThat(starts).hasValue(1);
        assertThat(dead.messages()).containsExactly("poison");
    }

    @Test
    void anotherMailboxsCloseIsAFailure() {
        Mailbox<String> other = new Mailbox<>();
        other.close();
        Transactor<String> reader = feed(transactor(own -> other.receive()));
        assertThatThrownBy(reader::join).hasCauseInstanceOf(ClosedException.class);
    }

    @Test
    void aWatcherCannotEndItAndMayJoinIt() {
        Transactor<String> worker = worker(restarting(3));
        worker.whenEnded().cancel(true);
        CompletableFuture<Void> joined = worker.whenEnded().thenRun(worker::join);
        worker.start();
        assertThat(joined).isNotDone();
        atomic(() -> worker.close());
        awaitTrue("the watcher", joined::isDone);
        assertThat(joined).isCompleted();
    }

    @Test
    void deadLettersGoToTheLogWithoutAHandlerOrIfItThrows() {
        feed(transactor(named("plain"), own -> {}), "first");
        feed(transactor(named("clumsy").onDeadLetter(letter -> fail()), own -> {}), "second", "third");
        assertThat(log.linesWith("Dead letter for transactor 'plain'"))
                .singleElement()
                .asString()
                .endsWith("first");
        assertThat(log.linesWith("Dead letter for transactor 'clumsy'")).hasSize(2);
    }

    @Test
    void aSendThatOutlivesItsTargetIsADeadLetterOnlyIfItCommits() {
        Transactor<String> worker = worker(dead.options());
        atomic(() -> {
            worker.send("committed");
            undo(() -> {
                worker.send("undone");
                elsewhere(worker::close);
            });
            assertThat(dead.all).isEmpty();
        });
        assertThat(dead.messages()).containsExactly("committed");
    }

    @Test
    void policiesThatMakeNoSenseAreRefused() {
        assertThatThrownBy(() -> restarting(0)).hasMessageContaining("at least 1");
        assertThatThrownBy(() -> ActorOptions.defaults().restart(1, LIMIT, BRIEFLY))
                .hasMessageContaining("shorter than the first");
        assertThatThrownBy(() -> new Account(restarting(1))).hasMessageContaining("Server cannot be restarted");
        assertThatThrownBy(() -> new Mailbox<String>(restarting(1)))
                .hasMessageContaining("Mailbox cannot be restarted");
    }
}
