package io.transactors.durable;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.durable.contract.Accounts;
import io.transactors.stm.CommitFailedException;
import io.transactors.stm.Stm;
import io.transactors.stm.TLong;
import io.transactors.stm.TransactionInterruptedException;
import io.transactors.stm.TransactionTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Blocks that compete for keys, and blocks that share commits. */
class SharingTest extends Contract {
    @Test
    void transfersOnSeveralJvmsKeepTheSumThatEveryAuditSees() throws Exception {
        List<Accounts> jvms = List.of(accounts, elsewhere, new Accounts());
        jvms.forEach(site::open);
        atomic(() -> IntStream.range(0, 5).forEach(key -> accounts.add("k" + key, 1000)));
        inParallel(12, client -> {
            Accounts jvm = jvms.get(client % 3);
            for (int i = 0; i < 15; i++) {
                int from = client + i;
                atomic(() -> {
                    jvm.add("k" + from % 5, -1);
                    jvm.add("k" + (from + 1 + client % 4) % 5, 1);
                    jvm.add("count", 1);
                });
                long sum = atomic(() -> IntStream.range(0, 5)
                        .mapToLong(key -> jvm.get("k" + key))
                        .sum());
                assertThat(sum).isEqualTo(5000);
            }
        });
        assertThat(accounts.get("count")).isEqualTo(180);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aSlowBlockWinsAgainstAStreamOfQuickOnes(boolean remote) throws Exception {
        site.open(accounts);
        site.open(elsewhere);
        Accounts rival = remote ? elsewhere : accounts;
        AtomicBoolean done = new AtomicBoolean();
        AtomicLong quick = new AtomicLong();
        Task<Boolean> stream = startAction(() -> {
            while (!done.get()) {
                rival.add("a", 1);
                quick.incrementAndGet();
            }
        });
        await(() -> quick.get() > 0);
        atomic(() -> {
            accounts.add("a", 1_000_000);
            Thread.sleep(200);
        });
        done.set(true);
        stream.get();
        assertThat(accounts.get("a")).isEqualTo(1_000_000 + quick.get());
    }

    @Test
    void blocksWithSqlOfTheirOwnShareAKeyWithThoseWithout() throws Exception {
        SqlStore store = site.open(accounts);
        site.execute("CREATE TABLE seen (n bigint)");
        inParallel(8, client -> {
            for (int i = 0; i < 10; i++) {
                atomic(() -> {
                    if (client % 2 == 0) {
                        Site.execute(store.database().connection(), "INSERT INTO seen VALUES (?)", accounts.get("a"));
                    }
                    accounts.add("a", 1);
                });
            }
        });
        assertThat(accounts.get("a")).isEqualTo(80);
        assertThat(site.number("SELECT count(DISTINCT n) FROM seen")).isEqualTo(40);
    }

    @Test
    void concurrentBlocksShareOneCommitAndAStaleOneTroublesNoOther() throws Exception {
        SqlStore store = site.open(accounts);
        site.open(elsewhere);
        TLong price = TLong.of(1);
        IntStream.range(0, 10).forEach(key -> accounts.get("k" + key));
        elsewhere.add("k4", 10);
        CountDownLatch resume = stall(store);
        List<Task<Long>> blocks = new ArrayList<>();
        for (int i = 0; i < 10; i++) {
            String key = "k" + i;
            blocks.add(start(() -> atomic(() -> accounts.add(key, price.get()))).queued());
        }
        resume.countDown();
        for (int i = 0; i < 10; i++) {
            assertThat(blocks.get(i).get()).isEqualTo(i == 4 ? 11 : 1);
        }
        assertThat(statsOfFirstStore().commits()).isEqualTo(2);
        assertThat(accounts.runs).hasValue(11);
    }

    @Test
    void aBlockThatBuiltOnAQueuedCommitRunsAgainIfThatIsWithdrawn() throws Exception {
        SqlStore store = site.open(accounts);
        accounts.add("a", 1);
        CountDownLatch resume = stall(store);
        Task<Long> withdrawn = start(() -> accounts.add("a", 10)).queued();
        Task<Long> writer = start(() -> accounts.add("a", 100)).queued();
        Task<Long> reader = start(() -> accounts.get("a")).queued();
        withdrawn.thread.interrupt();
        assertThat(withdrawn.failure()).isInstanceOf(TransactionInterruptedException.class);
        resume.countDown();
        assertThat(writer.get()).isEqualTo(101);
        assertThat(reader.get()).isIn(1L, 101L);
    }

    @Test
    void aBlockThatTimesOutInTheQueueCommitsNothing() throws Exception {
        SqlStore store = site.openSender(accounts);
        CountDownLatch resume = stall(store);
        assertThatThrownBy(() -> Stm.options()
                        .timeout(Duration.ofMillis(50))
                        .atomic(() -> accounts.send("a", new Accounts.Add(1))))
                .isInstanceOf(TransactionTimeoutException.class);
        resume.countDown();
        accounts.send("a", new Accounts.Add(1));
        assertThat(store.backlog()).isOne();
    }

    @Test
    void aBlockThatTheDatabaseRefusesFailsAlone() throws Exception {
        SqlStore store = site.open(accounts);
        site.execute(
                kind == Site.Kind.SQLITE
                        ? "CREATE TRIGGER unlucky BEFORE INSERT ON transactors_states WHEN CAST(new.state AS text) = '13'"
                                + " BEGIN SELECT raise(ROLLBACK, 'unlucky'); END"
                        : "ALTER TABLE transactors_states ADD CONSTRAINT unlucky CHECK (state <> '13')");
        List.of("a", "b", "c", "d").forEach(accounts::get);
        CountDownLatch resume = stall(store);
        Task<Long> before = start(() -> accounts.add("a", 1)).queued();
        Task<Long> refused = start(() -> accounts.add("b", 13)).queued();
        Task<Long> follower = start(() -> atomic(() -> accounts.add("d", 1 + accounts.get("b"))))
                .queued();
        Task<Long> after = start(() -> accounts.add("c", 1)).queued();
        resume.countDown();
        assertThat(refused.failure()).isInstanceOf(CommitFailedException.class).hasMessageContaining("unlucky");
        assertThat(List.of(before.get(), follower.get(), after.get())).containsOnly(1L);
    }

    @Test
    void markersOfFinishedCommitsArePruned() throws Exception {
        site.open(accounts);
        accounts.add("a", 1);
        accounts.add("a", 1);
        await(() -> site.rows("transactors_commits") == 0);
        assertThat(statsOfFirstStore().commits()).isEqualTo(2);
    }
}
