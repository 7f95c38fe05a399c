package io.transactors.durable;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static io.transactors.stm.Stm.orElse;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.actor.Call;
import io.transactors.actor.Server;
import io.transactors.durable.contract.Accounts;
import io.transactors.internal.txn.Retry;
import io.transactors.jdbc.Database;
import io.transactors.stm.Action;
import io.transactors.stm.CommitFailedException;
import io.transactors.stm.CommitOrderException;
import io.transactors.stm.Stm;
import io.transactors.stm.TLong;
import io.transactors.stm.TRef;
import io.transactors.stm.TransactionTimeoutException;
import io.transactors.sync.Barrier;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Durable servers among the other things that a block can do. */
class BlockTest extends Contract {
    /** An in-memory server that adds to a durable key. */
    private final class Clerk extends Server<String, Long> {
        @Override
        protected Long handle(String key) {
            return accounts.add(key, 1);
        }
    }

    @Test
    void callsSendsTimersRefsAndRowsLastTogetherOrNotAtAll() throws Exception {
        SqlStore store = site.openSender(accounts, journals);
        site.execute("CREATE TABLE orders (id integer)");
        TLong ref = TLong.of(0);
        Action<SQLException> everything = () -> {
            accounts.add("a", 1);
            journals.send("j", "x");
            journals.schedule("j", "t", Duration.ZERO, "y");
            ref.add(1);
            Site.execute(store.database().connection(), "INSERT INTO orders VALUES (1)");
        };
        assertThatThrownBy(() -> atomic(() -> {
                    everything.run();
                    accounts.add("b", -1);
                }))
                .hasMessage("overdrawn");
        atomic(() -> {
            orElse(
                    () -> {
                        everything.run();
                        check(false);
                    },
                    everything);
            assertThat(accounts.get("a")).isOne();
        });
        assertThat(List.of(accounts.get("a"), store.backlog(), ref.get(), site.rows("orders")))
                .containsExactly(1L, 2L, 1L, 1L);
    }

    @Test
    void aBlocksRowsAreUndoneWhenItsStateProvesStale() throws Exception {
        SqlStore store = site.open(accounts);
        site.open(elsewhere);
        site.execute("CREATE TABLE orders (id bigint)");
        accounts.add("a", 1);
        elsewhere.add("a", 10);
        atomic(() ->
                Site.execute(store.database().connection(), "INSERT INTO orders VALUES (?)", accounts.add("a", 100)));
        assertThat(site.number("SELECT sum(id) FROM orders")).isEqualTo(111);
        assertThat(elsewhere.get("a")).isEqualTo(111);
    }

    @Test
    void anotherSourceOrStoreIsRefusedBeforeAnythingCommits() throws Exception {
        site.open(accounts);
        site.open(StoreOptions.defaults().tablePrefix("other_"), journals);
        site.execute("CREATE TABLE orders (id integer)");
        Database other = Database.of(site.pool(site.url(), 1));
        assertThatThrownBy(() -> atomic(() -> {
                    accounts.add("a", 1);
                    Site.execute(other.connection(), "INSERT INTO orders VALUES (1)");
                }))
                .isInstanceOf(CommitFailedException.class);
        assertThatThrownBy(() -> atomic(() -> journals.call("j", "" + accounts.add("a", 1))))
                .isInstanceOf(CommitFailedException.class);
        assertThat(site.rows("orders") + site.rows("transactors_states") + site.rows("other_states"))
                .isZero();
    }

    @Test
    void aBlockAndTheServersThatItCallsShareOneViewOfEachKey() {
        site.open(accounts);
        List<Clerk> clerks = List.of(new Clerk(), new Clerk(), new Clerk());
        atomic(() -> {
            assertThat(accounts.add("a", 1)).isOne();
            assertThat(clerks.get(0).call("a")).isEqualTo(2);
            assertThat(clerks.get(1).call("a", Duration.ofDays(1))).isEqualTo(3);
            assertThat(Call.all(
                            clerks.stream().map(clerk -> Call.of(clerk, "a")).toList()))
                    .containsExactlyInAnyOrder(4L, 5L, 6L);
        });
        assertThat(accounts.get("a")).isEqualTo(6);
    }

    @Test
    void aCallThatTimedOutLeavesNothing() throws Exception {
        site.open(accounts);
        Gate gate = new Gate();
        Accounts.Run stuck = accounts.script(self -> {
            self.set(100L);
            gate.pass();
        });
        Server<String, Long> slow = new Server<>() {
            @Override
            protected Long handle(String key) {
                return accounts.call(key, stuck);
            }
        };
        atomic(() -> {
            accounts.add("a", 1);
            assertThatThrownBy(() -> slow.call("a", Duration.ofMillis(200)))
                    .isInstanceOf(TransactionTimeoutException.class);
            assertThat(accounts.add("a", 1)).isEqualTo(2);
        });
        gate.open.countDown();
        assertThat(accounts.get("a")).isEqualTo(2);
    }

    @Test
    void theMembersOfAGroupAreOneCommit() throws Exception {
        SqlStore store = site.open(accounts);
        site.open(elsewhere);
        site.execute("CREATE TABLE orders (id integer)");
        accounts.get("k2");
        elsewhere.add("k2", 10);
        Barrier barrier = new Barrier(3);
        inParallel(
                3,
                member -> atomic(() -> {
                    accounts.add("k" + member, 1 + accounts.get("only read"));
                    barrier.await();
                    if (member == 1) {
                        Site.execute(store.database().connection(), "INSERT INTO orders VALUES (1)");
                    }
                }));
        assertThat(statsOfFirstStore().commits()).isOne();
        assertThat(List.of(accounts.get("k0"), accounts.get("k1"), accounts.get("k2"), site.rows("orders")))
                .containsExactly(1L, 1L, 11L, 1L);
    }

    @Test
    void twoMembersThatChangeOneKeyAreRefused() throws Exception {
        site.open(accounts);
        Barrier barrier = new Barrier(2);
        inParallel(
                2,
                member -> assertThatThrownBy(() -> atomic(() -> {
                            accounts.add("a", 1);
                            barrier.await();
                        }))
                        .isInstanceOf(CommitOrderException.class)
                        .hasMessageContaining("key 'a'"));
        assertThat(accounts.get("a")).isZero();
    }

    @Test
    void noResultOrExceptionRestsOnAStaleState() {
        site.open(accounts);
        site.open(elsewhere);
        assertThat(accounts.get("a")).isZero();
        elsewhere.add("a", 10);
        assertThat(accounts.get("a")).isEqualTo(10);
        elsewhere.add("a", 10);
        assertThat(accounts.add("a", -15)).isEqualTo(5);
        elsewhere.add("a", 10);
        List<Long> validated = new ArrayList<>();
        atomic(() -> {
            long seen = accounts.get("a");
            Stm.validate();
            validated.add(seen);
        });
        assertThat(validated).containsExactly(15L);
    }

    @Test
    void aLoopOnStatesThatNeverHeldTogetherIsStopped() {
        site.open(accounts);
        site.open(elsewhere);
        accounts.add("a", 10);
        atomic(() -> elsewhere.add("b", 10 - elsewhere.add("a", -4)));
        atomic(() -> {
            while (accounts.get("a") + accounts.get("b") != 10) {
                Thread.onSpinWait();
            }
        });
        assertThat(statsOfFirstStore().conflicts()).isPositive();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void twoJvmsCannotEachActOnAKeyThatTheOtherChanges(boolean keysExist) throws Exception {
        site.open(accounts);
        site.open(elsewhere);
        for (int round = 0; round < 10; round++) {
            List<String> keys = List.of("a" + round, "b" + round);
            if (keysExist) {
                atomic(() -> keys.forEach(key -> accounts.add(key, 0)));
            }
            CountDownLatch bothHaveRead = new CountDownLatch(2);
            inParallel(
                    2,
                    side -> atomic(() -> {
                        Accounts jvm = side == 0 ? accounts : elsewhere;
                        if (jvm.get(keys.get(1 - side)) == 0) {
                            jvm.add(keys.get(side), 1);
                        }
                        bothHaveRead.countDown();
                        bothHaveRead.await();
                    }));
            assertThat(accounts.get(keys.get(0)) + accounts.get(keys.get(1))).isOne();
        }
    }

    @Test
    void aRefThatABlockOnlyReadHoldsUntilItsCommitHasEnded() throws Exception {
        SqlStore store = site.open(accounts);
        site.open(elsewhere);
        TRef<Boolean> open = TRef.of(true);
        accounts.get("a");
        CountDownLatch resume = stall(store);
        Task<Long> order = start(() -> atomic(() -> open.get() ? accounts.add("a", 1) : 0L))
                .queued();
        Task<Long> count = start(() -> {
            open.set(false);
            return elsewhere.get("a");
        });
        await(() -> count.isDone() || count.thread.getState() != Thread.State.RUNNABLE);
        resume.countDown();
        assertThat(count.get()).isEqualTo(order.get());
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void retryWakesOnAnyJvmsChange(boolean remote) throws Exception {
        site.open(accounts);
        site.open(elsewhere);
        Accounts.Run take = accounts.script(self -> check(self.state() > 0));
        Task<Long> sleeper = start(() -> accounts.call("a", take));
        await(() -> LockSupport.getBlocker(sleeper.thread) instanceof Retry);
        (remote ? elsewhere : accounts).add("a", 3);
        assertThat(sleeper.get()).isEqualTo(3);
        assertThat(accounts.runs.get()).isLessThanOrEqualTo(3);
    }

    @Test
    void noFailureOfACommitRestsOnAStaleState() {
        site.open(accounts);
        site.open(elsewhere);
        TLong share = TLong.of(100);
        accounts.get("parts");
        elsewhere.add("parts", 4);

        atomic(() -> {
            long parts = accounts.get("parts");
            share.commute(whole -> whole / parts);
        });

        assertThat(share.get()).isEqualTo(25);
    }
}
