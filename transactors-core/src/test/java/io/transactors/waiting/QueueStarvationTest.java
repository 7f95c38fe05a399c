package io.transactors.waiting;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.testing.Actors.awaitTrue;
import static io.transactors.waiting.Stage.bounded;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.actor.ActorOptions;
import io.transactors.actor.Mailbox;
import io.transactors.stm.TLong;
import io.transactors.sync.SyncQueue;
import io.transactors.waiting.Stage.Account;
import io.transactors.waiting.Stage.Ask;
import io.transactors.waiting.Stage.Worker;
import java.util.Collections;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A block reads a ref and then queues behind writers of that ref who never rest. It commits all the same. */
class QueueStarvationTest extends OnStage {
    private static final int WRITERS = 4;
    private static final int BLOCKS = 5;
    private static final int MOST_RUNS_A_COMMIT = 50;

    enum Need {
        SERVER,
        RECEIVER,
        ROOM
    }

    private final TLong busy = TLong.of(0);
    private final TLong copy = TLong.of(0);

    private Consumer<Mailbox<Long>> use(Need need) {
        return switch (need) {
            case SERVER -> {
                Account account = new Account(0);
                yield own -> account.call(1L);
            }
            case RECEIVER -> {
                Worker<Ask> desk = stage.ticketDesk("desk");
                yield own -> Stage.ask(desk, own);
            }
            case ROOM -> {
                Worker<Long> sink = stage.worker(bounded(1), own -> atomic(() -> own.take()));
                yield own -> sink.send(1L);
            }
        };
    }

    @ParameterizedTest
    @CsvSource({"SERVER, PLAIN", "RECEIVER, PLAIN", "ROOM, PLAIN", "SERVER, TIMED", "RECEIVER, TIMED", "ROOM, TIMED"})
    void itCommitsInABoundedNumberOfRuns(Need need, Style style) {
        Consumer<Mailbox<Long>> use = use(need);
        AtomicBoolean finished = new AtomicBoolean();
        Runs runs = new Runs(style);
        stage.clients(WRITERS + 1, client -> {
            Mailbox<Long> own = new Mailbox<>();
            if (client < WRITERS) {
                while (!finished.get() && !Thread.currentThread().isInterrupted()) {
                    atomic(() -> {
                        use.accept(own);
                        busy.add(1);
                    });
                }
                return;
            }
            for (int block = 0; block < BLOCKS; block++) {
                long before = busy.get();
                awaitTrue("the writers to be at work", () -> busy.get() > before + WRITERS);
                runs.run(() -> {
                    copy.set(busy.get());
                    use.accept(own);
                });
            }
            finished.set(true);
        });
        assertThat(copy.get()).isGreaterThan((long) BLOCKS * WRITERS);
        runs.assertAtMostForEachCommit(MOST_RUNS_A_COMMIT);
    }

    @Test
    void aBlockThatNeedsAllTheRoomGetsItAmongBlocksThatNeedLittle() {
        Worker<Long> sink = stage.worker(bounded(4), own -> atomic(() -> own.take()));
        AtomicBoolean finished = new AtomicBoolean();
        Runs runs = new Runs(Style.TIMED);
        stage.clients(WRITERS + 1, client -> {
            while (client < WRITERS
                    && !finished.get()
                    && !Thread.currentThread().isInterrupted()) {
                atomic(() -> sink.send(1L));
            }
            for (int block = 0; client == WRITERS && block < 50; block++) {
                runs.run(() -> Collections.nCopies(4, 2L).forEach(sink::send));
            }
            finished.set(true);
        });
        runs.assertAtMostForEachCommit(MOST_RUNS_A_COMMIT);
    }

    @Test
    void aPlainSendGetsRoomAmongBlocksThatGoOverTheBound() {
        Worker<Long> sink = stage.worker(bounded(2), Worker::take);
        AtomicBoolean finished = new AtomicBoolean();

        stage.clients(4 * WRITERS, client -> {
            Account account = new Account(0);
            while (client > 0 && !finished.get() && !Thread.currentThread().isInterrupted()) {
                atomic(() -> {
                    sink.send(account.call(1L));
                    LockSupport.parkNanos(100_000);
                });
            }
            for (int sent = 0; client == 0 && sent < 50; sent++) {
                sink.send(0L);
                copy.add(1);
            }
            finished.set(true);
        });

        assertThat(copy.get()).isEqualTo(50);
    }

    @Test
    void aBlockGetsAPartnerAmongManyThatChangeWhatItHasRead() {
        SyncQueue<Long> queue = new SyncQueue<>();
        stage.<Long>worker(ActorOptions.defaults(), own -> queue.take());
        AtomicBoolean finished = new AtomicBoolean();
        Runs runs = new Runs(Style.PLAIN);

        stage.clients(4 * WRITERS, client -> {
            while (client > 0 && !finished.get() && !Thread.currentThread().isInterrupted()) {
                atomic(() -> {
                    queue.put(0L);
                    busy.add(1);
                });
            }
            for (int block = 0; client == 0 && block < BLOCKS; block++) {
                long before = busy.get();
                awaitTrue("the writers to be at work", () -> busy.get() > before + 100);
                runs.run(() -> queue.put(busy.get()));
            }
            finished.set(true);
        });

        runs.assertAtMostForEachCommit(MOST_RUNS_A_COMMIT);
    }
}
