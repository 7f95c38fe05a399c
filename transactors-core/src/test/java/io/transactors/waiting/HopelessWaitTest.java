package io.transactors.waiting;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.testing.Actors.awaitTrue;
import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.transactors.actor.ActorOptions;
import io.transactors.actor.Mailbox;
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
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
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
        awaitTrue("a warning", () -> !log.list.isEmpty());
        Thread.sleep(WATCH_MILLIS);
        block.thread().interrupt();
        assertThat(block.failure()).isInstanceOf(TransactionInterruptedException.class);
        assertThat(runs.count()).isLessThanOrEqualTo(MOST_RUNS);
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
}
