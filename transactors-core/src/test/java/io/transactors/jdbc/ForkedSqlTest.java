package io.transactors.jdbc;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.transactors.internal.block.Fork;
import io.transactors.internal.support.Threads;
import io.transactors.internal.txn.Txn;
import io.transactors.testing.Actors;
import io.transactors.testing.sql.Product;
import java.io.IOException;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** SQL on other threads than the block's, as timed and parallel calls run it, with the moment of giving up chosen. */
@ParameterizedClass
@EnumSource(Product.class)
class ForkedSqlTest extends Fixture {
    private final List<Fork<Throwable>> forks = new ArrayList<>();

    ForkedSqlTest(Product product) {
        super(product);
    }

    @Test
    void aStatementInFlightIsCancelledWhenItsCallIsGivenUp() throws SQLException {
        atomic(() -> {
            insert(1);
            giveUpAfter(() -> {
                fork(() -> {
                    insert(2);
                    sql(endlessQuery());
                });
                awaitEndlessQuery();
            });
            insert(3);
        });
        assertThat(committedIds()).containsExactly(1, 3);
    }

    @Test
    void aRunThatEndsWithAStatementInFlightStillGivesItsConnectionBack() throws SQLException {
        giveUpAfter(() -> {
            fork(() -> {
                insert(1);
                sql(endlessQuery());
            });
            awaitEndlessQuery();
        });
        awaitForks();
        assertThat(pool.getHikariPoolMXBean().getActiveConnections()).isZero();
        assertNothingCommitted();
    }

    @Test
    void aHandlerThatOutlivesItsCallHasNoEffect() throws SQLException {
        CountDownLatch started = new CountDownLatch(1);
        CountDownLatch givenUp = new CountDownLatch(1);
        atomic(() -> {
            giveUpAfter(() -> {
                fork(() -> {
                    Statement statement = database.connection().createStatement();
                    statement.execute("insert into item (id) values (1)");
                    started.countDown();
                    Actors.await(givenUp);
                    statement.execute("insert into item (id) values (2)");
                });
                Actors.await(started);
            });
            insert(3);
            givenUp.countDown();
            awaitForks();
        });
        assertThat(committedIds()).containsExactly(3);
    }

    @Test
    void parallelCallsShareOneConnection() throws SQLException {
        atomic(() -> {
            for (int i = 0; i < 2 * POOL_SIZE; i++) {
                int id = i;
                fork(() -> insert(id));
            }
            joinForks();
            assertThat(pool.getHikariPoolMXBean().getActiveConnections()).isEqualTo(1);
        });
        assertThat(committedIds()).containsExactly(0, 1, 2, 3, 4, 5);
    }

    @Test
    void undoingOneParallelCallBeneathAnothersStatementsRunsTheBlockAgain() throws SQLException {
        atomic(() -> {
            boolean interleave = runs.incrementAndGet() == 1;
            CountDownLatch first = new CountDownLatch(1);
            CountDownLatch second = new CountDownLatch(interleave ? 1 : 0);
            CountDownLatch undone = new CountDownLatch(1);
            fork(() -> {
                giveUpAfter(() -> {
                    insert(1);
                    first.countDown();
                    Actors.await(second);
                });
                undone.countDown();
            });
            fork(() -> {
                Actors.await(interleave ? first : undone);
                insert(2);
                second.countDown();
            });
            joinForks();
        });
        assertThat(runs).hasValue(2);
        assertThat(committedIds()).containsExactly(2);
    }

    @Test
    void undoingAllParallelCallsKeepsTheRun() throws SQLException {
        atomic(() -> {
            runs.incrementAndGet();
            insert(1);
            giveUpAfter(() -> {
                CountDownLatch second = new CountDownLatch(1);
                fork(() -> {
                    Actors.await(second);
                    insert(2);
                });
                fork(() -> {
                    insert(3);
                    second.countDown();
                });
                joinForks();
            });
        });
        assertThat(runs).hasValue(1);
        assertThat(committedIds()).containsExactly(1);
    }

    private static void giveUpAfter(Actors.Step step) {
        assertThatThrownBy(() -> atomic(() -> {
                    step.run();
                    throw new IOException();
                }))
                .isInstanceOf(IOException.class);
    }

    private void fork(Actors.Step handler) {
        Fork<Throwable> fork = new Fork<>(Txn.current(), true, () -> catchThrowable(handler::run));
        forks.add(fork);
        fork.start(Threads.workers());
    }

    private void awaitForks() {
        Actors.awaitTrue("the handlers to end", () -> forks.stream().allMatch(Fork::isDone));
    }

    private void joinForks() {
        awaitForks();
        List<Fork<Throwable>> ended = List.copyOf(forks);
        forks.clear();
        for (Fork<Throwable> fork : ended) {
            fork.join();
            assertThat(fork.result()).isNull();
        }
    }
}
