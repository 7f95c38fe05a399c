package io.transactors.jdbc;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import com.zaxxer.hikari.HikariDataSource;
import io.transactors.stm.CommitFailedException;
import io.transactors.stm.ConnectionFailedException;
import io.transactors.stm.Options;
import io.transactors.stm.Stm;
import io.transactors.stm.TransactionInterruptedException;
import io.transactors.stm.TransactionTimeoutException;
import io.transactors.testing.Actors;
import io.transactors.testing.Actors.Task;
import io.transactors.testing.sql.Product;
import java.io.IOException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** What holds on every database. */
@ParameterizedClass
@EnumSource(Product.class)
class ContractTest extends Fixture {
    private static final Options BRIEF = Stm.options().timeout(Duration.ofMillis(100));

    ContractTest(Product product) {
        super(product);
    }

    @Test
    void rowsAndMemoryCommitTogether() throws SQLException {
        atomic(() -> {
            insert(1);
            memory.add(1);
            database.connection().close();
            assertThat(Database.of(pool).connection()).isSameAs(database.connection());
            insert(2);
            assertThat(committedIds()).isEmpty();
        });
        assertThat(committedIds()).containsExactly(1, 2);
        assertThat(memory.get()).isEqualTo(1);
        assertThat(pool.getHikariPoolMXBean().getActiveConnections()).isZero();
    }

    @Test
    void anExceptionRollsBackBoth() throws SQLException {
        IOException failure = new IOException();
        assertThatThrownBy(() -> atomic(() -> {
                    insert(1);
                    memory.add(1);
                    throw failure;
                }))
                .isSameAs(failure);
        assertNothingCommitted();
    }

    @Test
    void aConflictInMemoryRollsBackTheRows() throws SQLException {
        atomic(() -> {
            memory.get();
            insert(runs.incrementAndGet());
            if (runs.get() == 1) {
                Actors.elsewhere(() -> memory.add(1));
            }
        });
        assertThat(committedIds()).containsExactly(2);
    }

    @Test
    void nestedBlocksAreSavepoints() throws SQLException {
        atomic(() -> {
            insert(1);
            assertThatThrownBy(() -> atomic(() -> {
                        atomic(() -> insert(2));
                        insert(3);
                        insert(1);
                    }))
                    .isInstanceOf(SQLException.class);
            atomic(() -> {
                insert(4);
                Stm.orElse(
                        () -> {
                            insert(5);
                            Stm.check(false);
                        },
                        () -> insert(6));
                insert(7);
            });
            insert(8);
        });
        assertThat(committedIds()).containsExactly(1, 4, 6, 7, 8);
    }

    @Test
    void aStatementPreparedInAnUndoneBlockRunsInTheSavepointOfItsExecution() throws SQLException {
        atomic(() -> {
            PreparedStatement[] kept = new PreparedStatement[1];
            assertThatThrownBy(() -> atomic(() -> {
                        kept[0] = database.connection().prepareStatement("insert into item (id) values (?)");
                        kept[0].setInt(1, 1);
                        kept[0].executeUpdate();
                        throw new IOException();
                    }))
                    .isInstanceOf(IOException.class);
            kept[0].setInt(1, 2);
            kept[0].executeUpdate();
        });
        assertThat(committedIds()).containsExactly(2);
    }

    @Test
    void aBlockThatRetriesSleepsWithoutItsConnection() throws SQLException {
        CountDownLatch inserted = new CountDownLatch(1);
        Task<Void> waiter = Actors.spawn(() -> atomic(() -> {
            insert(1);
            inserted.countDown();
            Stm.check(memory.get() > 0);
        }));
        Actors.await(inserted);
        waiter.awaitBlocked();
        assertThat(pool.getHikariPoolMXBean().getActiveConnections()).isZero();
        memory.set(1);
        waiter.join();
        assertThat(committedIds()).containsExactly(1);
    }

    @Test
    void oldRowsAreNotSeenWithNewMemory() throws SQLException {
        List<Long> seen = atomic(() -> {
            long rows = query(database.connection(), "select id from item").size();
            commitOnceElsewhere();
            return List.of(rows, memory.get());
        });
        assertThat(seen).containsExactly(1L, 1L);
    }

    @Test
    void newRowsAreNotSeenWithOldMemory() throws SQLException {
        List<Long> seen = atomic(() -> {
            long remembered = memory.get();
            commitOnceElsewhere();
            return List.of(remembered, (long)
                    query(database.connection(), "select id from item").size());
        });
        assertThat(seen).containsExactly(1L, 1L);
    }

    private void commitOnceElsewhere() {
        if (runs.incrementAndGet() == 1) {
            Actors.elsewhere(() -> atomic(() -> {
                insert(1);
                memory.add(1);
            }));
        }
    }

    @Test
    void aDatabaseDeadlockRunsTheVictimAgainEvenIfItCatchesEverything() throws SQLException {
        assumeFalse(product == Product.SQLITE, "it has one writer at a time");
        run(observer, "insert into item (id) values (0), (1)");
        CountDownLatch bothHoldARow = new CountDownLatch(2);
        Actors.inParallel(
                2,
                own -> atomic(() -> {
                    runs.incrementAndGet();
                    memory.commute(value -> value + 1);
                    sql("update item set amount = amount + 1 where id = " + own);
                    bothHoldARow.countDown();
                    Actors.await(bothHoldARow);
                    Throwable unused =
                            catchThrowable(() -> sql("update item set amount = amount + 1 where id = " + (1 - own)));
                }));
        assertThat(query(observer, "select amount from item")).containsExactly(2, 2);
        assertThat(memory.get()).isEqualTo(2);
        assertThat(runs).hasValueGreaterThan(2);
    }

    @Test
    void aSerializationFailureInABatchRunsTheBlockAgain() throws SQLException {
        run(observer, "insert into item (id) values (1)");
        atomic(() -> {
            if (product == Product.MARIADB) { // where SERIALIZABLE would lock the row that it reads
                sql("set innodb_snapshot_isolation = on");
            } else {
                database.connection().setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
            }
            int amount = query(database.connection(), "select amount from item").get(0);
            if (runs.incrementAndGet() == 1) {
                run(observer, "update item set amount = 10");
            }
            Statement batch = database.connection().createStatement();
            batch.addBatch("update item set amount = " + (amount + 1));
            batch.executeBatch();
        });
        assertThat(query(observer, "select amount from item")).containsExactly(11);
        assertThat(runs).hasValue(2);
    }

    @Test
    void transactionControlIsRefusedAndNothingLeadsToTheDriversConnection() throws SQLException {
        assertThatThrownBy(() -> atomic(() -> {
                    insert(1);
                    Connection connection = database.connection();
                    for (ThrowingCallable control : List.<ThrowingCallable>of(
                            connection::commit,
                            connection::rollback,
                            connection::setSavepoint,
                            () -> connection.setAutoCommit(true),
                            () -> sql("/* all of it */ COMMIT"),
                            () -> connection.prepareStatement("rollback"),
                            () -> connection.createStatement().addBatch("begin"),
                            () -> connection.abort(Runnable::run),
                            () -> connection.setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE))) {
                        assertThatThrownBy(control)
                                .isInstanceOf(SQLException.class)
                                .hasMessageContaining("refused");
                    }
                    Statement statement = connection.createStatement();
                    ResultSet rows = statement.executeQuery("select id from item");
                    assertThat(rows.getStatement()).isSameAs(statement);
                    assertThat(List.of(
                                    statement.getConnection(),
                                    connection.prepareStatement("select 1").getConnection(),
                                    connection.getMetaData().getConnection(),
                                    connection.unwrap(Connection.class)))
                            .containsOnly(connection);
                    Class<?> driverClass = observer.getClass();
                    assertThatThrownBy(() -> connection.unwrap(driverClass)).hasMessageContaining("interfaces");
                    assertThat(connection.isWrapperFor(driverClass)).isFalse();
                    assertThat(connection.isWrapperFor(Connection.class)).isTrue();
                    throw new IOException();
                }))
                .isInstanceOf(IOException.class);
        assertNothingCommitted();
    }

    @Test
    void useOutsideItsBlockIsRefused() throws SQLException {
        assertThatThrownBy(database::connection)
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContaining("inside a block");
        Statement stale = atomic(() -> {
            Statement statement = database.connection().createStatement();
            Actors.elsewhere(() -> assertThatThrownBy(() -> statement.execute("insert into item (id) values (1)"))
                    .hasMessageContaining("not part of"));
            return statement;
        });
        assertThat(stale.isClosed()).isTrue();
        assertThatThrownBy(() -> atomic(() -> {
                    insert(2);
                    stale.execute("insert into item (id) values (3)");
                }))
                .isInstanceOf(SQLException.class)
                .hasMessageContaining("has ended");
        stale.close();
        assertNothingCommitted();
    }

    /** PostgreSQL's driver would answer with a query on the connection, which by then may be another block's. */
    @Test
    void columnMetadataIsRefusedAfterItsBlock() throws SQLException {
        ResultSetMetaData stale = atomic(() -> {
            Statement statement = database.connection().createStatement();
            ResultSetMetaData columns =
                    statement.executeQuery("select id from item").getMetaData();
            assertThat(columns.getColumnCount()).isEqualTo(1);
            return columns;
        });
        assertThatThrownBy(() -> stale.isNullable(1)).hasMessageContaining("has ended");
    }

    @Test
    void theDeadlineCancelsAStatement() throws SQLException {
        atomic(() -> {
            insert(1);
            assertThatThrownBy(() -> BRIEF.atomic(() -> {
                        insert(2);
                        sql(endlessQuery());
                    }))
                    .isInstanceOf(TransactionTimeoutException.class)
                    .hasMessageContaining("SQL statement");
            insert(3);
        });
        assertThat(committedIds()).containsExactly(1, 3);
    }

    @Test
    void anInterruptCancelsAStatement() throws SQLException {
        CountDownLatch inserted = new CountDownLatch(1);
        Task<Boolean> block = Actors.compute(() -> {
            assertThatThrownBy(() -> atomic(() -> {
                        insert(1);
                        inserted.countDown();
                        sql(endlessQuery());
                    }))
                    .isInstanceOf(TransactionInterruptedException.class);
            return Thread.interrupted();
        });
        Actors.await(inserted);
        awaitEndlessQuery();
        block.thread().interrupt();
        assertThat(block.join()).isTrue();
        assertThat(isEndlessQueryRunning()).isFalse();
        assertNothingCommitted();
    }

    @Test
    void anInterruptAfterTheLastStatementDoesNotBreakTheCommit() throws SQLException {
        Task<Boolean> block = Actors.compute(() -> {
            atomic(() -> {
                insert(1);
                Thread.currentThread().interrupt();
            });
            return Thread.interrupted();
        });
        assertThat(block.join()).isTrue();
        assertThat(committedIds()).containsExactly(1);
    }

    @Test
    void waitingForAnExhaustedPoolEndsAtTheDeadlineAndOnInterrupt() throws SQLException {
        try (HikariDataSource small = newPool(1)) {
            Database scarce = Database.of(small);
            try (Connection only = small.getConnection()) {
                Task<Void> waiter = Actors.spawn(() -> atomic(() -> run(scarce.connection(), "select 1")));
                Actors.awaitTrue("a waiter", () -> small.getHikariPoolMXBean().getThreadsAwaitingConnection() == 1);
                waiter.thread().interrupt();
                assertThat(waiter.failure()).isInstanceOf(TransactionInterruptedException.class);

                assertThatThrownBy(() -> BRIEF.atomic(() -> scarce.connection()))
                        .isInstanceOf(TransactionTimeoutException.class)
                        .hasMessageContaining("pool");
            }
            assertThat(atomic(() -> query(scarce.connection(), "select 1"))).containsExactly(1);
            Actors.awaitTrue(
                    "the late connection to come back",
                    () -> small.getHikariPoolMXBean().getIdleConnections() == 1);
        }
    }

    @Test
    void aPoolThatFailsIsReportedWithItsOwnException() {
        HikariDataSource closed = newPool(1);
        closed.close();
        for (Options options : List.of(Stm.options(), Stm.options().timeout(Actors.LIMIT))) {
            assertThatThrownBy(() -> options.atomic(() -> Database.of(closed).connection()))
                    .isInstanceOf(ConnectionFailedException.class)
                    .hasCauseInstanceOf(SQLException.class);
        }
    }

    @Test
    void aSecondConnectionIsRefusedBeforeAnythingCommits() throws SQLException {
        try (HikariDataSource other = newPool(1)) {
            assertThatThrownBy(() -> atomic(() -> {
                        memory.add(1);
                        insert(1);
                        run(Database.of(other).connection(), "select id from item");
                    }))
                    .isInstanceOf(CommitFailedException.class)
                    .hasMessageContaining("two resources that cannot prepare");
            assertThat(other.getHikariPoolMXBean().getActiveConnections()).isZero();
        }
        assertNothingCommitted();
    }
}
