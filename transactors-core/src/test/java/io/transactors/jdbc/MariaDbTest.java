package io.transactors.jdbc;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.transactors.stm.CommitFailedException;
import io.transactors.stm.OutcomeUnknownException;
import io.transactors.stm.Stm;
import io.transactors.stm.TransactionTimeoutException;
import io.transactors.testing.Actors;
import io.transactors.testing.Actors.Step;
import io.transactors.testing.sql.Product;
import java.io.IOException;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MariaDbTest extends Fixture {
    MariaDbTest() {
        super(Product.MARIADB);
    }

    /** The rival has written so much that MariaDB picks the block as the victim of a deadlock between them. */
    private Connection heavyRivalThatHoldsRow2() throws SQLException {
        run(observer, "insert into item (id) values (1), (2)");
        run(observer, "create table ballast (id int primary key)");
        Connection rival = DriverManager.getConnection(scratch.url());
        rival.setAutoCommit(false);
        run(rival, "insert into ballast select seq from seq_1_to_100");
        run(rival, "select id from item where id = 2 for update");
        return rival;
    }

    /** Call it while the block holds row 1. Its next wait for row 2 is then a deadlock. */
    private void letRivalWaitForRow1(Connection rival) throws SQLException {
        int id = query(rival, "select connection_id()").get(0);
        Actors.spawn(() -> {
            run(rival, "select id from item where id = 1 for update");
            rival.rollback();
        });
        awaitRow("select 1 from information_schema.processlist where info like '%for update' and id = " + id);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aDeadlockBehindABatchsFirstErrorRunsTheBlockAgain(boolean nested) throws Exception {
        try (Connection rival = heavyRivalThatHoldsRow2()) {
            Step failingBatch = () -> {
                Statement batch = database.connection().createStatement();
                batch.addBatch("insert into item (id) values (1)");
                batch.addBatch("select id into @ignored from item where id = 2 for update");
                batch.executeBatch();
            };
            atomic(() -> {
                bump(1);
                memory.add(1);
                if (runs.incrementAndGet() == 1) {
                    letRivalWaitForRow1(rival);
                }
                try {
                    if (nested) {
                        atomic(failingBatch::run);
                    } else {
                        failingBatch.run();
                    }
                } catch (SQLException duplicate) {
                    bump(2);
                }
            });
        }
        assertThat(amounts()).containsExactly(1, 1);
        assertThat(memory.get()).isEqualTo(1);
        assertThat(runs).hasValue(2);
    }

    @Test
    void aDeadlockThatClosingAResultReportsRunsTheBlockAgain() throws SQLException {
        try (Connection rival = heavyRivalThatHoldsRow2()) {
            atomic(() -> {
                bump(1);
                memory.add(1);
                if (runs.incrementAndGet() == 1) {
                    letRivalWaitForRow1(rival);
                }
                Statement statement = database.connection().createStatement();
                statement.setFetchSize(1);
                ResultSet rows = statement.executeQuery("select repeat('x', 100000) from item order by id for update");
                assertThat(catchThrowable(rows::close) != null).isEqualTo(runs.get() == 1);
            });
        }
        assertThat(amounts()).containsExactly(1, 0);
        assertThat(memory.get()).isEqualTo(1);
        assertThat(runs).hasValue(2);
    }

    @Test
    void aCaughtSnapshotConflictRunsTheBlockAgain() throws SQLException {
        usePool(1, config -> config.setConnectionInitSql("set innodb_snapshot_isolation = on"));
        run(observer, "insert into item (id) values (1)");
        atomic(() -> {
            insert(2);
            memory.add(1);
            sql("select amount from item");
            if (runs.incrementAndGet() == 1) {
                run(observer, "update item set amount = 10 where id = 1");
            }
            Throwable unused = catchThrowable(() -> bump(1));
        });
        assertThat(amounts()).containsExactly(11, 0);
        assertThat(memory.get()).isEqualTo(1);
    }

    @Test
    void aLockThatOutlastsSeveralRunsIsAnErrorAndNeverLeavesMemoryAhead() throws SQLException {
        usePool(1, config -> config.setConnectionInitSql("set innodb_lock_wait_timeout = 0"));
        boolean losesTransaction =
                query(observer, "select @@innodb_rollback_on_timeout").get(0) == 1;
        try (Connection rival = heavyRivalThatHoldsRow2()) {
            Throwable outcome = catchThrowable(() -> atomic(() -> {
                runs.incrementAndGet();
                bump(1);
                memory.add(1);
                Throwable unused = catchThrowable(() -> bump(2));
            }));
            assertThat(outcome instanceof CommitFailedException).isEqualTo(losesTransaction);
        }
        assertThat(runs).hasValue(4);
        assertThat(memory.get()).isEqualTo(losesTransaction ? 0 : 1);
        assertThat(amounts()).containsExactly((int) memory.get(), 0);
    }

    @Test
    void earlierConflictsDoNotUseUpTheRunsThatALockTimeoutAllows() throws SQLException {
        usePool(1, config -> config.setConnectionInitSql("set innodb_lock_wait_timeout = 0"));
        try (Connection rival = heavyRivalThatHoldsRow2()) {
            atomic(() -> {
                if (runs.incrementAndGet() <= 3) {
                    sql("signal sqlstate '40001'");
                } else if (runs.get() == 5) {
                    rival.rollback();
                }
                bump(2);
            });
        }
        assertThat(amounts()).containsExactly(0, 1);
    }

    @Test
    void aProcedureThatRollsBackIsNoticed() throws SQLException {
        run(observer, "create procedure give_up() rollback");
        assertThatThrownBy(() -> atomic(() -> {
                    insert(1);
                    memory.add(1);
                    database.connection().prepareCall("{call give_up()}").execute();
                }))
                .isInstanceOf(OutcomeUnknownException.class)
                .hasMessageContaining("procedure");
        assertNothingCommitted();
    }

    @ParameterizedTest
    @ValueSource(strings = {"failure before", "batch before", "failure inside", "conflict after"})
    void aProcedureThatCommitsLeavesTheOutcomeUnknownWhateverElseFails(String when) throws SQLException {
        String ending = when.equals("failure inside") ? "signal sqlstate '45000';" : "";
        run(observer, "create procedure save() begin commit; " + ending + " end");
        assertThatThrownBy(() -> atomic(() -> {
                    int id = runs.incrementAndGet();
                    insert(id);
                    memory.add(1);
                    Statement batch = database.connection().createStatement();
                    batch.addBatch("insert into item (id) values (" + id + ")");
                    if (when.endsWith("before")) {
                        assertThatThrownBy(when.startsWith("batch") ? batch::executeBatch : () -> insert(id))
                                .isInstanceOf(SQLException.class);
                    }
                    Throwable unused = catchThrowable(() -> sql("call save()"));
                    if (when.equals("conflict after") && id == 1) {
                        sql("signal sqlstate '40001'");
                    }
                }))
                .isInstanceOf(OutcomeUnknownException.class);
        assertCommitted(0, 1);
    }

    @ParameterizedTest
    @ValueSource(strings = {"call bump(2)", "update item set amount = amount + 1 where id = 2"})
    void aDeadlockInOrAfterAProcedureRunsTheBlockAgain(String victim) throws Exception {
        run(observer, "create procedure bump(i int) update item set amount = amount + 1 where id = i");
        try (Connection rival = heavyRivalThatHoldsRow2()) {
            assertThat(logOf(() -> atomic(() -> {
                        atomic(() -> sql("call bump(1)"));
                        if (runs.incrementAndGet() == 1) {
                            letRivalWaitForRow1(rival);
                        }
                        sql(victim);
                    })))
                    .isEmpty();
        }
        assertThat(amounts()).containsExactly(1, 1);
        assertThat(runs).hasValue(2);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRollbackThatAProcedureHasDefeatedIsLogged(boolean commits) throws Exception {
        run(observer, "create procedure work() " + (commits ? "commit" : "do 1"));
        assertThat(logOf(() -> assertThatThrownBy(() -> atomic(() -> {
                            insert(1);
                            memory.add(1);
                            sql("call work()");
                            throw new IOException();
                        }))
                        .isInstanceOf(IOException.class)))
                .hasSize(commits ? 1 : 0)
                .allMatch(line -> line.contains("stays committed"));
        assertThat(committedIds()).hasSize(commits ? 1 : 0);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void closingAStreamedResultEndsAtTheTimeout(boolean throughStatement) throws SQLException {
        usePool(1, config -> {});
        atomic(() -> sql("select 1"));
        try (Connection rival = heavyRivalThatHoldsRow2()) {
            Actors.Task<Void> block = Actors.spawn(
                    () -> Stm.options().timeout(Duration.ofMillis(300)).atomic(() -> {
                        Statement statement = database.connection().createStatement();
                        statement.setFetchSize(1);
                        ResultSet rows =
                                statement.executeQuery("select repeat('x', 100000) from item order by id for update");
                        (throughStatement ? statement : rows).close();
                    }));
            assertThat(block.failure()).isInstanceOf(TransactionTimeoutException.class);
        }
        atomic(() -> bump(2));
        assertThat(amounts()).containsExactly(0, 1);
    }

    @Test
    void tablesThatDoNotRollBackAreWarnedOf() throws Exception {
        run(observer, "create table archive (id int) engine = MyISAM");
        assertThat(logOf(() -> atomic(() -> insert(1))))
                .singleElement()
                .asString()
                .contains("archive");
    }
}
