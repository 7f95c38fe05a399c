package io.transactors.actor;

import static io.transactors.actor.Fixtures.fail;
import static io.transactors.actor.Fixtures.transactor;
import static io.transactors.stm.Stm.afterCommit;
import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static io.transactors.stm.Stm.options;
import static io.transactors.testing.Actors.LIMIT;
import static io.transactors.testing.Actors.awaitTrue;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.actor.Fixtures.DeadLetters;
import io.transactors.collection.TQueue;
import io.transactors.stm.ClosedException;
import io.transactors.testing.Planned;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Which messages a failing transactor loses, and when it gives up. */
class BlameTest {
    private static final int BAD = -1;

    private final LogCapture log = new LogCapture();
    private final DeadLetters dead = new DeadLetters();
    private final List<Object> handled = new CopyOnWriteArrayList<>();

    /** It never moves unless a test says so, so that no run lasts long enough to count as healthy. */
    private final ManualClock clock = new ManualClock();

    @AfterEach
    void restoreLog() {
        log.close();
    }

    private ActorOptions restarting(int most) {
        return dead.options().clock(clock).restart(most, Duration.ZERO, Duration.ZERO);
    }

    private static List<Object> numbers(int count) {
        return new ArrayList<>(IntStream.range(0, count).boxed().toList());
    }

    private static List<Object> withBadAt(int place, int good) {
        List<Object> messages = numbers(good);
        messages.add(place, BAD);
        return messages;
    }

    private static Transactor<Object> start(ActorOptions options, List<Object> messages, Fixtures.Body<Object> step) {
        Transactor<Object> worker = transactor(options, own -> {
            while (true) {
                step.run(own);
            }
        });
        messages.forEach(worker::send);
        worker.start();
        return worker;
    }

    private static void work(ActorOptions options, List<Object> messages, Fixtures.Body<Object> step) {
        Transactor<Object> worker = start(options, messages, step);
        worker.close();
        worker.join();
    }

    private void process(List<Object> batch) {
        if (batch.contains(BAD)) {
            fail();
        }
        afterCommit(() -> handled.addAll(batch));
    }

    private static List<Object> upToTen(Mailbox<Object> own) {
        List<Object> batch = new ArrayList<>(List.of(own.receive()));
        for (int size = 0; size < batch.size() && batch.size() < 10; size++) {
            own.receive(Duration.ZERO).ifPresent(batch::add);
        }
        return batch;
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 4, 9, 100, 200})
    void aBatchIsNarrowedDownToItsBadMessage(int place) {
        for (int most : List.of(1, 3, 100)) {
            handled.clear();
            dead.all.clear();
            work(restarting(most), withBadAt(place, 200), own -> atomic(() -> process(upToTen(own))));
            assertThat(handled).isEqualTo(numbers(200));
            assertThat(dead.messages()).containsExactly(BAD);
        }
    }

    @Test
    void batchesAreFullAgainAfterwards() {
        List<Integer> sizes = new CopyOnWriteArrayList<>();
        work(
                restarting(3),
                withBadAt(4, 29),
                own -> atomic(() -> {
                    List<Object> batch = upToTen(own);
                    process(batch);
                    afterCommit(() -> sizes.add(batch.size()));
                }));
        assertThat(sizes).containsExactly(1, 1, 1, 1, 1, 1, 1, 1, 1, 10, 10);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aBatchThatMustBeFullIsAllThatIsLost(boolean byRetry) {
        List<Object> messages = withBadAt(14, 39);
        work(
                restarting(5),
                messages,
                own -> atomic(() -> {
                    List<Object> batch = byRetry
                            ? upToTen(own)
                            : Stream.generate(() -> own.receive()).limit(10).toList();
                    check(batch.size() == 10);
                    process(batch);
                }));
        assertThat(dead.messages()).containsExactlyInAnyOrderElementsOf(messages.subList(10, 20));
        assertThat(handled).hasSize(30);
    }

    @Test
    void aFailureStraightAfterAMessageLosesThatAlone() {
        work(
                restarting(5),
                withBadAt(4, 20),
                own -> atomic(() -> {
                    for (int i = 0; i < 10; i++) {
                        process(List.of(own.receive()));
                    }
                }));
        assertThat(dead.messages()).containsExactly(BAD);
        assertThat(handled).isEqualTo(numbers(20));
    }

    @ParameterizedTest
    @ValueSource(strings = {"waiting", "timed", "job outside"})
    void theRequestIsBlamedAndNotTheReply(String style) {
        Transactor<Address<Object>> peer = transactor(own -> {
            while (true) {
                atomic(() -> own.receive().send("reply"));
            }
        });
        peer.start();
        work(restarting(3), withBadAt(2, 5), own -> {
            Integer outside = style.equals("job outside") ? own.receive(Integer.class) : null;
            atomic(() -> {
                Integer job = outside != null ? outside : own.receive(Integer.class);
                peer.send(own);
                assertThat(
                                style.equals("timed")
                                        ? own.receive(String.class::isInstance, LIMIT)
                                                .orElseThrow()
                                        : own.receive(String.class))
                        .isEqualTo("reply");
                process(List.of(job));
            });
        });
        peer.close();
        peer.join();
        assertThat(handled).isEqualTo(numbers(5));
        assertThat(dead.messages()).containsExactly(BAD);
    }

    @Test
    void aMessageThatCrashesItOutsideABlockIsADeadLetterAndABurstOfThemKillsNobody() {
        List<Object> messages = numbers(2);
        messages.addAll(1, Collections.nCopies(20, BAD));
        work(restarting(2), messages, own -> process(List.of(own.receive())));
        assertThat(handled).isEqualTo(numbers(2));
        assertThat(dead.messages()).isEqualTo(Collections.nCopies(20, BAD));
        assertThat(dead.all.get(0).cause()).isInstanceOf(Planned.class);
    }

    @Test
    void thatIsSoWithoutSupervisionToo() {
        start(dead.options(), withBadAt(1, 2), own -> process(List.of(own.receive())))
                .close();
        assertThat(dead.messages()).containsExactly(BAD, 1);
    }

    @Test
    void aMessageThatCrashesAFilterOutsideABlockIsBlamed() {
        work(restarting(3), withBadAt(1, 2), own -> handled.add(own.receive(message -> 1 / ((int) message + 1) >= 0)));
        assertThat(handled).isEqualTo(numbers(2));
        assertThat(dead.messages()).containsExactly(BAD);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aStopLosesTheMessageThatItInterruptsAndNoEarlierOne(boolean isAtWork) {
        Transactor<Object> worker = start(dead.options(), numbers(1), own -> {
            handled.add(own.receive(Integer.class));
            if (isAtWork) {
                new CountDownLatch(1).await();
            }
        });
        awaitTrue("the message", () -> !handled.isEmpty());
        worker.stop();
        worker.join();
        assertThat(dead.all).hasSize(isAtWork ? 1 : 0);
    }

    @Test
    void aJobThatHasHadItsReplyOutsideABlockIsStillTheOneBlamed() {
        Transactor<Object> worker = start(dead.options(), List.of(BAD, "reply"), own -> {
            Object job = own.receive();
            own.receive(String.class);
            process(List.of(job));
        });

        assertThatThrownBy(worker::join).hasCauseInstanceOf(Planned.class);
        assertThat(dead.messages()).containsExactly(BAD);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aFailureAfterAnEmptyReceiveBlamesNoEarlierMessage(boolean isSelective) {
        Transactor<Object> worker = start(restarting(1), numbers(1), own -> {
            var next = isSelective ? own.receive(any -> true, Duration.ZERO) : own.receive(Duration.ZERO);
            handled.add(next.orElseThrow(Planned::new));
        });
        assertThatThrownBy(worker::join).hasCauseInstanceOf(Planned.class);
        assertThat(handled).containsExactly(0);
        assertThat(dead.all).isEmpty();
    }

    @Test
    void crashesOutsideABlockBackOffUntilAMessageIsHandled() {
        Transactor<Object> worker = start(
                dead.options().clock(clock).restart(1, Duration.ofSeconds(1), Duration.ofSeconds(4)),
                List.of(BAD, BAD, BAD, BAD, 0, BAD),
                own -> process(List.of(own.receive())));
        for (int seconds : List.of(1, 2, 4, 4, 1)) {
            awaitTrue("the delay", () -> clock.pendingTimers() == 1);
            int lost = dead.all.size();
            clock.advance(Duration.ofSeconds(seconds).minusNanos(1));
            assertThat(clock.pendingTimers()).isEqualTo(1);
            assertThat(dead.all).hasSize(lost);
            clock.advance(Duration.ofNanos(1));
        }
        worker.close();
        assertThat(dead.all).hasSize(5);
    }

    @ParameterizedTest
    @ValueSource(ints = {100, 101})
    void theCountStartsAnewAfterARunThatLasted(int millis) {
        TQueue<Integer> jobs = new TQueue<>();
        IntStream.range(0, 10).forEach(jobs::add);
        Transactor<Object> worker = transactor(restarting(3), own -> {
            if (jobs.poll() != null) {
                clock.advance(Duration.ofMillis(millis));
                fail();
            }
        });
        worker.start();
        worker.close();
        assertThat(jobs).hasSize(millis > 100 ? 0 : 6);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anOutageBuriesAtMostThree(boolean inBatches) {
        AtomicInteger outage = new AtomicInteger(30);
        work(
                restarting(100),
                numbers(20),
                own -> atomic(() -> {
                    List<Object> batch = inBatches ? upToTen(own) : List.of(own.receive());
                    process(outage.getAndDecrement() > 0 ? List.of(BAD) : batch);
                }));
        assertThat(dead.messages()).containsExactly(0, 1, 2);
        assertThat(handled).isEqualTo(numbers(20).subList(3, 20));
    }

    @Test
    void aBurstOfBadInputInBlocksKillsNobodyAndTheTriesStartAnewAfterAGoodMessage() {
        List<Object> messages = new ArrayList<>(Collections.nCopies(20, BAD));
        messages.addAll(List.of(0, BAD));
        work(restarting(10), messages, own -> atomic(() -> process(List.of(own.receive()))));
        assertThat(handled).containsExactly(0);
        assertThat(dead.all)
                .hasSize(21)
                .extracting(letter -> letter.reason().replaceAll("\\D", ""))
                .startsWith("3", "6", "10", "10")
                .endsWith("10", "3");
    }

    private static List<Object> gather(Mailbox<Object> own, Duration patience) {
        List<Object> batch = new ArrayList<>(List.of(own.receive()));
        for (int size = 0; size < batch.size() && batch.size() < 10; size++) {
            own.receive(patience).ifPresent(batch::add);
        }
        return batch;
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 60})
    void aCloseLosesNoBatchThatIsGatheredOutsideABlock(int seconds) {
        Fixtures.Gate gate = new Fixtures.Gate();
        Transactor<Object> worker = start(dead.options(), numbers(25), own -> {
            gate.pass();
            process(gather(own, Duration.ofSeconds(seconds)));
        });
        atomic(() -> worker.close());
        gate.open();
        worker.join();
        assertThat(handled).isEqualTo(numbers(25));
        assertThat(dead.all).isEmpty();
    }

    @Test
    void whenSuchABatchFailsItsLastMessageIsReportedAndTheDelayGrows() {
        Transactor<Object> worker = start(
                dead.options().clock(clock).restart(1, Duration.ofSeconds(1), Duration.ofSeconds(4)),
                Collections.nCopies(25, BAD),
                own -> process(gather(own, Duration.ZERO)));
        for (int seconds : List.of(1, 2, 4)) {
            awaitTrue("the delay", () -> clock.pendingTimers() == 1);
            int lost = dead.all.size();
            clock.advance(Duration.ofSeconds(seconds).minusNanos(1));
            assertThat(clock.pendingTimers()).isEqualTo(1);
            assertThat(dead.all).hasSize(lost);
            clock.advance(Duration.ofNanos(1));
        }
        worker.close();
        assertThat(dead.all).hasSize(3);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aJobThatAwaitsAReplyOutsideABlockIsADeadLetterAtTheEnd(boolean byStop) {
        Mailbox<Object> peer = new Mailbox<>();
        Transactor<Object> worker = start(dead.options(), numbers(2), own -> {
            peer.send(own.receive());
            handled.add(own.receive(String.class));
        });
        peer.receive();
        worker.close(byStop ? Duration.ZERO : LIMIT);
        worker.join();
        assertThat(dead.messages()).isEqualTo(numbers(2));
    }

    @Test
    void oneThatTakesKindsOfMessagesInTurnLeavesNoDeadLetter() {
        work(dead.options(), List.of(0, "release"), own -> {
            own.receive(Integer.class);
            own.receive(String.class);
        });
        assertThat(dead.all).isEmpty();
    }

    @Test
    void theEndOfTheMessagesIsNoFailureThoughAFinallyReceivesOnceMore() {
        Transactor<Object> worker = start(dead.options(), List.of(), own -> {
            try {
                own.receive();
            } finally {
                assertThatThrownBy(own::receive).isInstanceOf(ClosedException.class);
            }
        });
        worker.close();
        assertThat(worker.whenEnded()).succeedsWithin(LIMIT);
    }
}
