package io.transactors.waiting;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.testing.Actors.await;
import static io.transactors.testing.Actors.awaitTrue;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.transactors.actor.ActorOptions;
import io.transactors.actor.Mailbox;
import io.transactors.actor.Transactor;
import io.transactors.insight.Insight;
import io.transactors.stm.TransactionInterruptedException;
import io.transactors.sync.Barrier;
import io.transactors.sync.SyncQueue;
import io.transactors.testing.Actors.Step;
import io.transactors.testing.Actors.Task;
import io.transactors.waiting.Stage.Account;
import io.transactors.waiting.Stage.Ask;
import io.transactors.waiting.Stage.Worker;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.LoggerFactory;

/** A wait that the library cannot end gets one warning, and its blocks do not keep running. */
class HopelessWaitTest extends OnStage {
    /** Longer than the longest pause of a block that was rolled back. */
    private static final long WATCH_MILLIS = 1200;

    /** Pauses that double up to a second give some 15 runs in the time that a test lasts. */
    private static final int MOST_RUNS = 60;

    private final Runs runs = new Runs(Style.PLAIN);
    private final Logger logger = (Logger) LoggerFactory.getLogger("io.transactors");
    private final ListAppender<ILoggingEvent> log = new ListAppender<>();

    /** The wait graph some time after the warning. */
    private String graph = "";

    @BeforeEach
    void captureTheLog() {
        log.list = new CopyOnWriteArrayList<>();
        log.start();
        logger.addAppender(log);
        logger.setAdditive(false);
    }

    @AfterEach
    void releaseTheLog() {
        logger.setAdditive(true);
        logger.detachAppender(log);
    }

    private String theOnlyWarningOf(Runnable mistake) throws InterruptedException {
        Task<Void> block = stage.run(() -> runs.run(mistake));
        String warning = theOnlyWarning();
        block.thread().interrupt();
        assertThat(block.failure()).isInstanceOf(TransactionInterruptedException.class);
        assertThat(runs.count()).isLessThanOrEqualTo(MOST_RUNS);
        return warning;
    }

    private String theOnlyWarning() throws InterruptedException {
        awaitTrue("a warning", () -> !log.list.isEmpty());
        Thread.sleep(WATCH_MILLIS);
        graph = Insight.waitGraph();
        assertThat(log.list).extracting(ILoggingEvent::getLevel).containsExactly(Level.WARN);
        return log.list.get(0).getFormattedMessage();
    }

    @Test
    void askingATransactorTwiceThatAnswersOnceInABlock() throws InterruptedException {
        Worker<Ask> desk = stage.ticketDesk("desk");
        Mailbox<Long> own = new Mailbox<>();
        String warning = theOnlyWarningOf(() -> {
            Stage.ask(desk, own);
            Stage.ask(desk, own);
        });
        assertThat(warning).contains("'desk'", "Server");
        assertThat(stage.start(() -> atomic(() -> Stage.ask(desk, own))).join()).isEqualTo(1);
    }

    @Test
    void puttingTwiceForATakerThatTakesOnceInABlock() throws InterruptedException {
        SyncQueue<Long> queue = new SyncQueue<>();
        Task<Long> taker = stage.start(() -> atomic(queue::take));
        String warning = theOnlyWarningOf(() -> {
            queue.put(1L);
            queue.put(2L);
        });
        assertThat(warning).containsIgnoringCase("queue");
        queue.put(3L);
        assertThat(taker.join()).isEqualTo(3);
    }

    @Test
    void partiesThatShareAServerAwaitALateOneWithFewRuns() throws InterruptedException {
        Account ids = new Account(0);
        Barrier barrier = new Barrier(3);
        Step party = () -> runs.run(() -> {
            ids.call(1L);
            barrier.await();
        });
        List<Task<Void>> early = List.of(stage.run(party), stage.run(party));
        Thread.sleep(WATCH_MILLIS);
        stage.run(party).join();
        early.forEach(Task::join);
        assertThat(ids.balance.get()).isEqualTo(3);
        assertThat(runs.count()).isLessThanOrEqualTo(MOST_RUNS);
    }

    @Test
    void idleWorkersDoNotKeepTakingAServerFromEachOther() throws InterruptedException {
        Account ids = new Account(0);
        List<Worker<Long>> pool = Stream.generate(() -> stage.<Long>worker(
                        ActorOptions.defaults(),
                        own -> runs.run(() -> {
                            ids.call(1L);
                            own.take();
                        })))
                .limit(2)
                .toList();
        Thread.sleep(2 * WATCH_MILLIS);
        assertThat(runs.count()).isLessThanOrEqualTo(MOST_RUNS);
        pool.forEach(worker -> worker.send(1L));
        pool.forEach(Worker::finish);
        assertThat(ids.balance.get()).isEqualTo(2);
    }

    @Test
    void aBlockAloneAtABarrierAmongIdleActors() throws InterruptedException {
        stage.ticketDesk("idle in a block");
        stage.<Long>worker(ActorOptions.defaults().named("idle outside"), Worker::take);
        SyncQueue<Long> work = new SyncQueue<>();
        stage.start(work::take);
        Barrier barrier = new Barrier(2);

        String warning = theOnlyWarningOf(barrier::await);

        assertThat(warning)
                .containsIgnoringCase("barrier")
                .contains("number of parties")
                .doesNotContain("idle");
        assertThat(graph).containsIgnoringCase("barrier");
    }

    @Test
    void askingATransactorThatReceivesOutsideBlocks() throws InterruptedException {
        Worker<Ask> plain = stage.worker(
                ActorOptions.defaults().named("plain"),
                own -> own.take().replyTo().send(1L));
        Mailbox<Long> own = new Mailbox<>();

        String warning = theOnlyWarningOf(() -> Stage.ask(plain, own));

        assertThat(warning).contains("'plain'", "outside any block", "one atomic block");
        assertThat(graph).contains("'plain'");
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void askingATransactorThatNobodyHasStarted(boolean inABlock) throws InterruptedException {
        Transactor<Ask> unstarted = new Transactor<>(ActorOptions.defaults().named("forgotten")) {
            @Override
            protected void run() {
                atomic(() -> receive().replyTo().send(1L));
            }
        };
        Mailbox<Long> own = new Mailbox<>(ActorOptions.defaults().named("replies"));
        Task<Long> asker =
                stage.start(() -> inABlock ? atomic(() -> Stage.ask(unstarted, own)) : Stage.ask(unstarted, own));

        assertThat(theOnlyWarning()).contains("'forgotten'", "start()");
        assertThat(graph).contains("'replies'");
        unstarted.start();
        assertThat(asker.join()).isEqualTo(1);
    }

    @Test
    void twoFullTransactorsThatSendToEachOtherOutsideBlocks() throws InterruptedException {
        List<Worker<Long>> pair = new CopyOnWriteArrayList<>();
        CountDownLatch known = new CountDownLatch(1);
        for (String name : List.of("left", "right")) {
            int other = 1 - pair.size();
            pair.add(stage.worker(Stage.bounded(1).named(name), own -> {
                await(known);
                pair.get(other).send(1L);
            }));
        }
        known.countDown();

        assertThat(theOnlyWarning()).contains("'left'", "'right'", "trySend");
        assertThat(graph).contains("room in transactor 'left'", "room in transactor 'right'");
    }
}
