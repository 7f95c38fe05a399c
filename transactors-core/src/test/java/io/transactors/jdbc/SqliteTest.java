package io.transactors.jdbc;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.stm.CommitFailedException;
import io.transactors.stm.Stm;
import io.transactors.stm.TooManyAttemptsException;
import io.transactors.stm.TransactionInterruptedException;
import io.transactors.stm.TransactionTimeoutException;
import io.transactors.testing.Actors;
import io.transactors.testing.Actors.Task;
import io.transactors.testing.sql.Product;
import io.transactors.testing.sql.Tap;
import java.io.IOException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SqliteTest extends Fixture {
    SqliteTest() {
        super(Product.SQLITE);
    }

    private void useUrl(int size, String from, String to) {
        usePool(size, config -> config.setJdbcUrl(scratch.url().replace(from, to)));
    }

    private void assertNextBlocksAreSound() throws SQLException {
        assertThatThrownBy(() -> atomic(() -> {
                    insert(8);
                    throw new IOException();
                }))
                .isInstanceOf(IOException.class);
        atomic(() -> insert(9));
        assertThat(committedIds()).containsExactly(9);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "insert or rollback into item (id) values (1)",
                "insert into item (id, amount) values (2, zeroblob(1000000))"
            })
    void aCaughtFailureThatRolledBackPublishesNothingAndNoStatementCommitsAlone(String failing) throws SQLException {
        usePool(1, config -> config.setConnectionInitSql("pragma max_page_count = 20"));
        for (boolean nested : new boolean[] {false, true}) {
            assertThatThrownBy(() -> atomic(() -> {
                        insert(1);
                        memory.add(1);
                        assertThatThrownBy(nested ? () -> atomic(() -> sql(failing)) : () -> sql(failing))
                                .isInstanceOf(SQLException.class);
                        assertThatThrownBy(() -> insert(3)).hasMessageContaining("is lost");
                    }))
                    .isInstanceOf(CommitFailedException.class);
            assertNothingCommitted();
        }
        assertNextBlocksAreSound();
    }

    @Test
    void aDeferredKeyIsARefusal() throws SQLException {
        usePool(1, config -> {});
        run(observer, "create table part (item int references item deferrable initially deferred)");
        assertThatThrownBy(() -> atomic(() -> {
                    memory.add(1);
                    insert(1);
                    sql("insert into part values (2)");
                }))
                .isInstanceOf(CommitFailedException.class)
                .hasMessageContaining("refused to commit");
        assertNothingCommitted();
        assertNextBlocksAreSound();
    }

    @Test
    void aCommitThatAReaderKeepsBusyRunsAgain() throws SQLException {
        run(observer, "pragma journal_mode = delete");
        useUrl(1, "journal_mode=wal", "busy_timeout=10");
        observer.setAutoCommit(false);
        assertThat(committedIds()).isEmpty();
        atomic(() -> {
            if (runs.incrementAndGet() == 3) {
                observer.setAutoCommit(true);
            }
            insert(runs.get());
            memory.add(1);
        });
        assertCommitted(1, 3);
    }

    @Test
    void aWritingStatementLeftOpenDoesNotStopTheCommit() throws SQLException {
        atomic(() -> {
            memory.add(2);
            String insert = "insert into item (id) values (1), (2) returning id";
            assertThat(database.connection()
                            .createStatement()
                            .executeQuery(insert)
                            .next())
                    .isTrue();
        });
        assertCommitted(2, 1, 2);
    }

    @Test
    void aSavepointThatAnOpenStatementPreventsIsAnErrorAndNotContention() {
        assertThatThrownBy(() -> atomic(() -> {
                    database.connection()
                            .createStatement()
                            .executeQuery("insert into item (id) values (1) returning id");
                    atomic(() -> insert(2));
                }))
                .isInstanceOf(SQLException.class)
                .hasMessageContaining("statements in progress");
    }

    @Test
    void aBeginThatFailsRunsAgainAndLeavesTheConnectionSound() throws SQLException {
        useUrl(1, "?", "?transaction_mode=IMMEDIATE&busy_timeout=10&");
        run(observer, "begin immediate");
        assertThatThrownBy(() -> Stm.options().maxAttempts(2).atomic(() -> insert(runs.incrementAndGet())))
                .isInstanceOf(TooManyAttemptsException.class);
        run(observer, "rollback");
        assertThat(runs).hasValue(2);
        assertNextBlocksAreSound();
    }

    @Test
    void aBeginThatFailsAfterTheCommitDoesNotUndoIt() throws SQLException {
        String url = scratch.url() + "&busy_timeout=10";
        usePool(
                1,
                config -> config.setDataSource(Tap.source(url, call -> {
                    if (call.method().equals("commit")) { // the driver's two steps, with a rival in between
                        run(call.real(), "commit");
                        run(observer, "begin immediate");
                        run(call.real(), "begin immediate");
                    }
                    return call.proceed().call();
                })));
        atomic(() -> {
            insert(runs.incrementAndGet());
            memory.add(1);
        });
        assertCommitted(1, 1);
    }

    @Test
    void aCancelledWriteInANestedBlockCostsOnlyThatBlock() throws SQLException {
        usePool(1, config -> {});
        atomic(() -> {
            insert(1);
            memory.add(1);
            assertThatThrownBy(() -> Stm.options()
                            .timeout(Duration.ofMillis(50))
                            .atomic(() -> sql("insert into item (id) " + endlessQuery())))
                    .isInstanceOf(TransactionTimeoutException.class);
            insert(2);
            memory.add(1);
        });
        assertCommitted(2, 1, 2);
    }

    @Test
    void aWriteThatTheUserCancelsIsNotStartedAgain() throws SQLException {
        usePool(1, config -> {});
        CompletableFuture<Statement> running = new CompletableFuture<>();
        Task<Void> block = Actors.spawn(() -> atomic(() -> {
            assertThat(runs.incrementAndGet()).isEqualTo(1);
            memory.add(1);
            try (Statement statement = database.connection().createStatement()) {
                running.complete(statement);
                assertThatThrownBy(() -> statement.execute("insert into item (id) " + endlessQuery()))
                        .isInstanceOf(SQLException.class);
            }
        }));
        Statement statement = running.join();
        awaitEndlessQuery();
        statement.cancel();
        assertThat(block.failure()).isInstanceOf(CommitFailedException.class);
        assertNothingCommitted();
        assertNextBlocksAreSound();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anInterruptEndsAWaitForTheNextRow(boolean comesFirst) throws SQLException {
        usePool(1, config -> {});
        CompletableFuture<Boolean> firstRow = new CompletableFuture<>();
        Task<Void> block = Actors.spawn(() -> atomic(() -> {
            ResultSet rows = database.connection()
                    .createStatement()
                    .executeQuery("with recursive n(i) as (select 1 union all select i + 1 from n)"
                            + " select i from n where i = 1");
            firstRow.complete(rows.next());
            if (comesFirst) {
                Thread.currentThread().interrupt();
            }
            rows.next();
        }));
        assertThat(firstRow.join()).isTrue();
        if (!comesFirst) {
            awaitEndlessQuery();
            block.thread().interrupt();
        }
        assertThat(block.failure()).isInstanceOf(TransactionInterruptedException.class);
        assertNextBlocksAreSound();
    }

    /** In this mode the driver's commit goes on to take the write lock again, and so can fail after committing. */
    @Test
    void contendedImmediateTransactionsCountEachRowOnce() throws SQLException {
        useUrl(POOL_SIZE, "?", "?transaction_mode=IMMEDIATE&busy_timeout=1&");
        Actors.inParallel(POOL_SIZE, thread -> {
            for (int i = 0; i < 100; i++) {
                atomic(() -> {
                    insert(runs.incrementAndGet());
                    memory.add(1);
                });
            }
        });
        assertThat(committedIds()).hasSize(100 * POOL_SIZE);
        assertThat(memory.get()).isEqualTo(100 * POOL_SIZE);
    }

    @Test
    void aJournalThatIsOffIsWarnedOf() throws Exception {
        String url = "jdbc:sqlite:" + scratch.file("other") + "?journal_mode=off";
        usePool(1, config -> config.setJdbcUrl(url));
        assertThat(logOf(() -> atomic(() -> sql("select 1"))))
                .singleElement()
                .asString()
                .contains("journal_mode");
    }
}
