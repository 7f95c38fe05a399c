package io.transactors.waiting;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.testing.Actors.LIMIT;
import static io.transactors.testing.Actors.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.actor.ActorOptions;
import io.transactors.actor.Server;
import io.transactors.stm.TLong;
import io.transactors.testing.Actors.Task;
import io.transactors.testing.OpenBlock;
import io.transactors.waiting.Stage.Account;
import io.transactors.waiting.Stage.Worker;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import java.util.function.LongSupplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Blocks that queue for a server, and whose reads each commit makes stale, do not all run again for every commit. */
class BusyServerTest extends OnStage {
    private static final int COMMITS = 2000;
    private static final long WORK_NANOS = 20_000;

    private final TLong from = TLong.of(0);
    private final TLong to = TLong.of(0);
    private final Account ids = new Account(0);

    /** The server is busy until all clients have started. */
    private void assertFewRuns(Style style, int clients, LongSupplier nextId) {
        Runs runs = new Runs(style);
        CountDownLatch queued = new CountDownLatch(clients);
        OpenBlock holder = OpenBlock.after(() -> ids.call(0L));
        Task<Void> release = stage.run(() -> {
            await(queued);
            holder.commit();
        });
        stage.clients(clients, client -> {
            long[] numberAndId = new long[2];
            queued.countDown();
            for (int block = 0; block < COMMITS / clients; block++) {
                runs.run(() -> {
                    from.add(-1);
                    numberAndId[0] = to.add(1);
                    numberAndId[1] = nextId.getAsLong();
                    LockSupport.parkNanos(WORK_NANOS); // lets others run while it holds the server
                });
                assertThat(numberAndId[1]).isEqualTo(numberAndId[0]);
            }
        });
        release.join();
        assertThat(List.of(-from.get(), to.get(), ids.balance.get())).containsOnly((long) COMMITS);
        runs.assertAtMostForEachCommit(3);
    }

    @ParameterizedTest
    @CsvSource({"PLAIN, 10", "PLAIN, 100", "PLAIN, 1000", "TIMED, 100", "NESTED, 100", "EAGER, 100"})
    void clientsMoveMoneyAndCallOneIdServer(Style style, int clients) {
        assertFewRuns(style, clients, () -> ids.call(1L));
    }

    @Test
    void theyReachItThroughServersOfTheirOwn() {
        ThreadLocal<Server<Long, Long>> agent = ThreadLocal.withInitial(() -> Stage.server(ids::call));
        assertFewRuns(Style.PLAIN, 100, () -> agent.get().call(1L));
    }

    @Test
    void theyCallASecondServerAfterIt() {
        Account journal = new Account(0);
        assertFewRuns(Style.PLAIN, 100, () -> Math.min(ids.call(1L), journal.call(1L)));
    }

    @Test
    void theyGiveTheCallATimeout() {
        assertFewRuns(Style.PLAIN, 100, () -> ids.call(1L, LIMIT));
    }

    @Test
    void theyAlsoTellAnAuditor() {
        TLong audited = TLong.of(0);
        Worker<Long> auditor = stage.worker(ActorOptions.defaults(), own -> atomic(() -> audited.add(own.take())));
        assertFewRuns(Style.PLAIN, 100, () -> {
            long id = ids.call(1L);
            auditor.send(1L);
            return id;
        });
        auditor.finish();
        assertThat(audited.get()).isEqualTo(COMMITS);
    }
}
