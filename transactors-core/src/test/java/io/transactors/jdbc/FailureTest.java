package io.transactors.jdbc;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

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
import java.sql.SQLTransientConnectionException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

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

    private void script(String sql) throws SQLException {
        database.connection().createStatement().executeUpdate(sql);
    }

    @ParameterizedTest
    @ValueSource(strings = {"commit", "rollback"})
    void aScriptThatEndsTheTransactionIsRefusedOrElseNoticed(String ending) throws SQLException {
        String option = product == Product.MARIADB ? "&allowMultiQueries=true" : "";
        usePool(1, config -> config.setJdbcUrl(scratch.url() + option));
        atomic(() -> {
            script("insert into item (id) values (1); insert into item (id) values (2)");
            assertThatThrownBy(() -> atomic(() -> script("delete from item; select missing")))
                    .isInstanceOf(SQLException.class);
            assertThatThrownBy(() -> script("delete from item; " + ending)).hasMessageContaining("is refused");
            script("delete from item where id = 1; delete from item where id = 2");
        });
        assertThatThrownBy(() -> atomic(() -> {
                    memory.add(1);
                    insert(1);
                    // The library reads no further than a word that may open the body of a procedure.
                    script("insert into item (id) select 2 as begin; " + ending);
                    Throwable unused = catchThrowable(() -> insert(3));
                }))
                .isInstanceOf(OutcomeUnknownException.class)
                .hasMessageContaining("script");
        assertThat(committedIds()).isEqualTo(ending.equals("commit") ? List.of(1, 2) : List.of());
        assertThat(memory.get()).isZero();
    }

    @Test
    void aCancellationAfterItsStatementHasEndedNeverReachesTheDriver() throws SQLException {
        useTap(1, call -> {
            runs.addAndGet(call.method().equals("cancel") ? 1 : 0);
            return call.proceed().call();
        });
        atomic(() -> {
            Statement statement = database.connection().createStatement();
            statement.executeUpdate("insert into item (id) values (1)");
            Actors.elsewhere(statement::cancel);
            memory.add(1);
        });
        assertThat(runs).hasValue(0);
        assertCommitted(1, 1);
    }

    @Test
    void aCommitThatADriverLosesWhileItFailsOverHasAnUnknownOutcome() throws SQLException {
        useTap(1, call -> {
            Object result = call.proceed().call();
            if (call.method().equals("commit")) {
                throw new SQLTransientConnectionException("reconnected during a COMMIT", "25S03");
            }
            return result;
        });
        assertThatThrownBy(() -> atomic(() -> insert(1))).isInstanceOf(OutcomeUnknownException.class);
        assertCommitted(0, 1);
    }

    @Test
    void eachRollbackThatDdlHasDefeatedIsLogged() throws Exception {
        assumeTrue(product == Product.H2 || product == Product.MARIADB, "its DDL rolls back");
        List<String> log = logOf(() -> assertThatThrownBy(() -> atomic(() -> {
                    insert(1);
                    sql("create table part (id int)");
                    throw new IOException();
                }))
                .isInstanceOf(IOException.class));
        assertThat(log).last().asString().contains("stays committed");
        assertCommitted(0, 1);
    }

    @Test
    void anOuterCursorSurvivesNestedRollbacks() throws SQLException {
        run(observer, "insert into item (id) values (1), (2), (3)");
        atomic(() -> {
            Statement statement = database.connection().createStatement();
            statement.setFetchSize(1);
            ResultSet rows = statement.executeQuery("select id from item order by id");
            while (rows.next()) {
                int id = rows.getInt(1);
                assertThatThrownBy(() -> atomic(() -> {
                            bump(id);
                            insert(id);
                        }))
                        .isInstanceOf(SQLException.class);
                memory.add(id);
            }
        });
        assertThat(memory.get()).isEqualTo(6);
        assertThat(amounts()).containsOnly(0);
    }

    @Test
    void aPoolThatDropsTheConnectionForAnOrdinaryErrorFailsTheWholeBlock() throws SQLException {
        useTap(1, call -> {
            if (call.argument().equals("unsupported")) {
                throw new SQLException("HikariCP takes this state for a broken connection", "0A000");
            }
            return call.proceed().call();
        });
        assertThatThrownBy(() -> atomic(() -> {
                    insert(1);
                    memory.add(1);
                    assertThatThrownBy(() -> atomic(() -> sql("unsupported"))).isInstanceOf(SQLException.class);
                }))
                .isInstanceOf(CommitFailedException.class);
        assertNextBlocksAreSound();
    }

    @Test
    void readingUncommittedRowsIsWarnedOfWhereItCanHappen() throws Exception {
        usePool(1, config -> config.setTransactionIsolation("TRANSACTION_READ_UNCOMMITTED"));
        assertThat(logOf(() -> atomic(() -> insert(1))))
                .hasSize(product == Product.POSTGRES ? 0 : 1)
                .allMatch(line -> line.contains("READ UNCOMMITTED"));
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
