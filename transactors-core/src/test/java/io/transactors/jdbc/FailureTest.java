package io.transactors.jdbc;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeFalse;

import io.transactors.stm.CommitFailedException;
import io.transactors.stm.ConnectionFailedException;
import io.transactors.stm.OutcomeUnknownException;
import io.transactors.stm.Stm;
import io.transactors.stm.TransactionTimeoutException;
import io.transactors.testing.Actors;
import io.transactors.testing.Actors.Task;
import io.transactors.testing.sql.Product;
import io.transactors.testing.sql.Tap;
import java.io.IOException;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** After a failure, rows and memory agree, and the next block on that connection is unharmed. */
@ParameterizedClass
@EnumSource(Product.class)
class FailureTest extends Fixture {
    FailureTest(Product product) {
        super(product);
    }

    private void assertNextBlocksAreSound() throws SQLException {
        assertNothingCommitted();
        assertThatThrownBy(() -> atomic(() -> {
                    insert(8);
                    throw new IOException();
                }))
                .isInstanceOf(IOException.class);
        atomic(() -> {
            insert(9);
            memory.add(1);
        });
        assertCommitted(1, 9);
    }

    @Test
    void aCaughtFailureCostsOnlyItsStatementWhereTheDatabaseAllows() throws SQLException {
        Throwable outcome = catchThrowable(() -> atomic(() -> {
            insert(1);
            memory.add(1);
            atomic(() -> assertThatThrownBy(() -> insert(1)).isInstanceOf(SQLException.class));
            Throwable unused = catchThrowable(() -> insert(2));
        }));
        if (product == Product.POSTGRES) {
            assertThat(outcome).isInstanceOf(CommitFailedException.class);
            assertNothingCommitted();
        } else {
            assertThat(outcome).isNull();
            assertCommitted(1, 1, 2);
        }
    }

    @Test
    void aFailureThatRunsNoSqlCostsNothing() throws SQLException {
        atomic(() -> {
            insert(1);
            ResultSet rows = database.connection().createStatement().executeQuery("select id from item");
            insert(2);
            assertThatThrownBy(() -> rows.findColumn("missing")).isInstanceOf(SQLException.class);
            memory.add(2);
        });
        assertCommitted(2, 1, 2);
    }

    @Test
    void aWriteThatTimesOutLeavesTheConnectionSound() throws SQLException {
        usePool(1, config -> {});
        assertThatThrownBy(() -> Stm.options().timeout(Duration.ofMillis(200)).atomic(() -> {
                    insert(1);
                    memory.add(1);
                    sql("update item set amount = ("
                            + (product == Product.POSTGRES ? "select 1 from pg_sleep(600)" : product.endlessQuery)
                            + ")");
                    insert(2);
                }))
                .isInstanceOf(TransactionTimeoutException.class);
        assertNextBlocksAreSound();
    }

    @Test
    void aStatementThatTheUserCancelsLeavesTheConnectionSound() throws SQLException {
        usePool(1, config -> {});
        CompletableFuture<Statement> running = new CompletableFuture<>();
        Task<Void> block = Actors.spawn(() -> atomic(() -> {
            insert(1);
            memory.add(1);
            Statement statement = database.connection().createStatement();
            running.complete(statement);
            statement.execute(endlessQuery());
            throw new SQLException("MariaDB ends a sleep without an error");
        }));
        Statement statement = running.join();
        awaitEndlessQuery();
        statement.cancel();
        assertThat(block.failure()).isInstanceOf(SQLException.class);
        assertNextBlocksAreSound();
    }

    @Test
    void aBeginThatFailsHalfWayLeavesTheConnectionSound() throws SQLException {
        useTap(1, call -> {
            Object result = call.proceed().call();
            if (call.method().equals("setAutoCommit") && runs.incrementAndGet() == 1) {
                throw new SQLException("broken on purpose");
            }
            return result;
        });
        assertThatThrownBy(() -> atomic(() -> insert(1))).isInstanceOf(ConnectionFailedException.class);
        try (Connection outside = pool.getConnection()) {
            assertThat(outside.getAutoCommit()).isTrue();
        }
        assertNextBlocksAreSound();
    }

    @Test
    void aConnectionThatCannotRollBackIsNeverUsedAgain() throws SQLException {
        AtomicReference<Connection> broken = new AtomicReference<>();
        useTap(1, call -> {
            if (String.valueOf(call.argument()).endsWith("values (1)")) {
                broken.set(call.real());
            }
            boolean rollsBack = (call.method() + call.argument()).contains("rollback");
            if (call.real() == broken.get() && rollsBack) {
                throw new SQLException("broken on purpose");
            }
            return call.proceed().call();
        });
        assertThatThrownBy(() -> atomic(() -> {
                    memory.add(1);
                    assertThatThrownBy(() -> atomic(() -> {
                                insert(1);
                                throw new IllegalStateException();
                            }))
                            .isInstanceOf(IllegalStateException.class);
                }))
                .isInstanceOf(CommitFailedException.class);
        assertNextBlocksAreSound();
    }

    @Test
    void aCommitThatFailsWithoutAReasonHasAnUnknownOutcome() throws SQLException {
        useTap(1, call -> {
            if (call.method().equals("commit") && runs.incrementAndGet() == 1) {
                throw new SQLException("broken on purpose");
            }
            return call.proceed().call();
        });
        assertThatThrownBy(() -> atomic(() -> {
                    memory.add(1);
                    insert(1);
                }))
                .isInstanceOf(OutcomeUnknownException.class);
        assertNextBlocksAreSound();
    }

    @Test
    void aDriverThatTheLibraryDoesNotKnowHasItsLossesNoticedToo() throws SQLException {
        assumeFalse(product == Product.H2, "its driver releases no savepoint");
        database = Database.of(Tap.source(scratch.url(), call -> {
            if (call.method().equals("getMetaData")) {
                return null;
            }
            if (call.argument().equals("fail")) {
                call.real().rollback();
                throw new SQLException("a failure that no list knows", "XY123");
            }
            return call.proceed().call();
        }));
        assertThatThrownBy(() -> atomic(() -> {
                    insert(1);
                    memory.add(1);
                    assertThatThrownBy(() -> sql("fail")).hasMessageContaining("no list");
                    insert(2);
                }))
                .isInstanceOf(CommitFailedException.class);
        assertNextBlocksAreSound();
    }

    @Test
    void ddlIsWarnedOfWhereItCommits() throws Exception {
        List<String> log = logOf(() -> atomic(() -> {
            atomic(() -> sql("create table part (id int)"));
            insert(1);
            assertThatThrownBy(() -> atomic(() -> insert(1))).isInstanceOf(SQLException.class);
            memory.add(1);
        }));
        assertThat(log).hasSize(product == Product.H2 || product == Product.MARIADB ? 1 : 0);
        assertCommitted(1, 1);
    }
}
