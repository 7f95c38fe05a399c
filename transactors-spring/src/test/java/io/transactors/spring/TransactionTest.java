package io.transactors.spring;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.actor.Mailbox;
import io.transactors.stm.OutcomeUnknownException;
import io.transactors.stm.Stm;
import java.sql.Connection;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.springframework.dao.DataIntegrityViolationException;
import org.springframework.jdbc.core.ConnectionCallback;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.support.JdbcTransactionManager;
import org.springframework.transaction.IllegalTransactionStateException;
import org.springframework.transaction.InvalidIsolationLevelException;
import org.springframework.transaction.NestedTransactionNotSupportedException;
import org.springframework.transaction.TransactionStatus;
import org.springframework.transaction.TransactionTimedOutException;
import org.springframework.transaction.UnexpectedRollbackException;
import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;

/** A template's transaction is a block, and its settings mean what they do in Spring. */
class TransactionTest extends Fixture {
    @Test
    void aConflictRunsTheCallbackAgainAndOneRunCounts() {
        Mailbox<Integer> mailbox = new Mailbox<>();
        run(status -> {
            int run = conflict.runs() + 1;
            add(run);
            mailbox.send(run);
            listen("run " + run);
            conflict.meet();
        });
        assertCommitted(2);
        assertThat(mailbox.receive()).isEqualTo(2);
        assertThat(mailbox.receive(Duration.ZERO)).isEmpty();
        assertThat(heard).containsExactly("run 1 undone []", "run 2 committed [2]");
    }

    @Test
    void anExceptionUndoesAllInEitherOrderOfNesting() {
        assertThatThrownBy(() -> run(status -> {
                    atomic(() -> add(1));
                    throw new Planned();
                }))
                .isInstanceOf(Planned.class);
        assertThatThrownBy(() -> atomic(() -> {
                    run(status -> {
                        add(2);
                        listen("inner");
                    });
                    throw new Planned();
                }))
                .isInstanceOf(Planned.class);
        assertCommitted();
        assertThat(heard).containsExactly("inner undone []");
    }

    @Test
    void insideABlockItIsASavepointAndItsListenersWaitForTheCommit() {
        atomic(() -> {
            run(status -> add(1));
            assertThatThrownBy(() -> run(status -> addAndFail(2))).isInstanceOf(Planned.class);
            run(status -> listen("inner"));
            add(4);
            conflict.meet();
        });
        assertCommitted(1, 4);
        assertThat(heard).containsExactly("inner undone []", "inner committed [1, 4]");
    }

    @Test
    void setRollbackOnlyUndoesAllAndKeepsTheResult() {
        String result = template.execute(status -> {
            add(1);
            status.setRollbackOnly();
            return "result";
        });
        assertThat(result).isEqualTo("result");
        assertCommitted();
    }

    @Test
    void aJoinedTransactionThatFailsOrAsksForARollbackDoomsTheWhole() {
        assertThatThrownBy(() -> run(outer -> {
                    assertThatThrownBy(() -> run(inner -> addAndFail(1))).isInstanceOf(Planned.class);
                    assertThat(outer.isRollbackOnly()).isTrue();
                }))
                .isInstanceOf(UnexpectedRollbackException.class);
        assertThatThrownBy(() -> run(outer -> {
                    add(1);
                    run(TransactionStatus::setRollbackOnly);
                }))
                .isInstanceOf(UnexpectedRollbackException.class);
        assertCommitted();
    }

    @Test
    void aBeforeCommitHookThatThrowsUndoesAll() {
        assertThatThrownBy(() -> run(status -> {
                    listen("it");
                    Stm.beforeCommit(() -> addAndFail(1));
                }))
                .isInstanceOf(Planned.class);
        assertCommitted();
        assertThat(heard).containsExactly("it undone []");
    }

    @Test
    void anAfterCommitThatThrowsReachesTheCallerAndMayHaveATransaction() {
        assertThatThrownBy(() -> run(status -> {
                    add(1);
                    listen("it");
                    TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronization() {
                        @Override
                        public void afterCommit() {
                            run(Propagation.REQUIRES_NEW, later -> add(2));
                            throw new Planned();
                        }
                    });
                }))
                .isInstanceOf(Planned.class);
        assertCommitted(1, 2);
        assertThat(heard).containsExactly("it committed [1, 2]");
    }

    @ParameterizedTest
    @EnumSource(names = {"REQUIRES_NEW", "NOT_SUPPORTED", "NEVER"})
    void whatWouldLeaveTheBlockIsRefusedInsideAndWorksOutside(Propagation propagation) {
        assertThatThrownBy(() -> run(outer -> run(propagation, inner -> add(1))))
                .isInstanceOf(IllegalTransactionStateException.class)
                .hasMessageContaining(propagation.name());
        assertThatThrownBy(() -> atomic(() -> run(propagation, inner -> add(1))))
                .hasMessageContaining(propagation.name());
        run(propagation, status -> {
            assertThat(Stm.inTransaction()).isEqualTo(propagation == Propagation.REQUIRES_NEW);
            add(2);
        });
        assertCommitted(2);
    }

    @Test
    void mandatoryNeedsABlock() {
        assertThatThrownBy(() -> run(Propagation.MANDATORY, status -> add(1))).hasMessageContaining("MANDATORY");
        atomic(() -> run(Propagation.MANDATORY, status -> add(2)));
        assertCommitted(2);
    }

    @ParameterizedTest
    @EnumSource(names = {"SUPPORTS", "NOT_SUPPORTED", "NEVER"})
    void blocksAndStatementsShareNoConnectionWhereThereIsNoTransaction(Propagation propagation) {
        run(propagation, empty -> {
            atomic(() -> {
                add(1);
                conflict.meet();
            });
            add(2);
            assertThatThrownBy(() -> run(inner -> addAndFail(3))).isInstanceOf(Planned.class);
            atomic(() -> add(4));
        });
        assertCommitted(1, 2, 4);
    }

    @Test
    void whatCannotRunAgainOrUndoMemoryIsRefused() {
        assertThatThrownBy(() -> manager.getTransaction(template)).hasMessageContaining("TransactionTemplate");
        assertThatThrownBy(() -> run(TransactionStatus::createSavepoint))
                .isInstanceOf(NestedTransactionNotSupportedException.class)
                .hasMessageContaining("NESTED");
    }

    @Test
    void theTimeoutEndsAWaitAndRefusesLaterStatements() {
        template.setTimeout(0);
        assertThatThrownBy(() -> run(status -> new Mailbox<String>().receive()))
                .isInstanceOf(TransactionTimedOutException.class);
        manager.setDefaultTimeout(0);
        assertThatThrownBy(() -> run(Propagation.REQUIRED, status -> add(1)))
                .isInstanceOf(TransactionTimedOutException.class);
        assertCommitted();
    }

    @Test
    void theIsolationHoldsForTheTransactionAloneAndIsRefusedOnceItIsTooLate() {
        ConnectionCallback<Integer> level = Connection::getTransactionIsolation;
        template.setIsolationLevel(Connection.TRANSACTION_SERIALIZABLE);
        run(status -> assertThat(jdbc.execute(level)).isEqualTo(Connection.TRANSACTION_SERIALIZABLE));
        assertThat(jdbc.execute(level)).isEqualTo(Connection.TRANSACTION_READ_COMMITTED);
        atomic(() -> {
            run(status -> add(1));
            run(status -> add(2));
        });
        assertThatThrownBy(() -> atomic(() -> {
                    add(3);
                    run(status -> add(4));
                }))
                .isInstanceOf(InvalidIsolationLevelException.class);
        assertCommitted(1, 2);
    }

    @Test
    void theDatabaseRefusesWritesInAReadOnlyTransactionButNotInTheBlockAroundOne() {
        Support.needsPostgres();
        template.setReadOnly(true);
        assertThatThrownBy(() -> run(status -> add(1))).hasMessageContaining("read-only");
        atomic(() -> {
            run(status -> jdbc.queryForList("select * from numbers"));
            add(2);
        });
        assertCommitted(2);
    }

    @Test
    void aDeferredConstraintIsTranslated() {
        Support.needsPostgres();
        jdbc.execute("create table late (n int unique deferrable initially deferred)");
        assertThatThrownBy(() -> run(status -> {
                    add(1);
                    jdbc.update("insert into late values (1), (1)");
                }))
                .isInstanceOf(DataIntegrityViolationException.class);
        assertCommitted();
    }

    @Test
    void aCommitThatIsCutIsNotReportedAsARollback() {
        Support.needsPostgres();
        assertThatThrownBy(() -> run(status -> {
                    add(1);
                    listen("it");
                    Integer session = jdbc.queryForObject("select pg_backend_pid()", Integer.class);
                    CompletableFuture.runAsync(
                                    () -> jdbc.queryForList("select pg_terminate_backend(?, 60000)", session))
                            .join();
                }))
                .isInstanceOf(OutcomeUnknownException.class);
        assertThat(heard).containsExactly("it unknown []");
    }

    @Test
    void aStockManagerAroundABlockIsRefusedEvenIfTheBlockRunsNoSql() {
        TransactionTemplate stock = new TransactionTemplate(new JdbcTransactionManager(database.dataSource()));
        assertThatThrownBy(() -> stock.executeWithoutResult(status -> {
                    jdbc.update("insert into numbers values (1)");
                    atomic(() -> sum.add(1));
                }))
                .hasMessageContaining("BlockTransactionManager");
        assertThatThrownBy(() -> stock.executeWithoutResult(status -> run(inner -> add(1))))
                .hasMessageContaining("BlockTransactionManager");
        stock.executeWithoutResult(status ->
                TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronization() {
                    @Override
                    public void afterCommit() {
                        atomic(() -> sum.add(0));
                        heard.add("a block ran");
                    }
                }));
        assertThat(heard).containsExactly("a block ran");
        assertCommitted();
    }

    @Test
    void aStockTransactionOnThePoolCannotBeJoinedButCanBeSuspended() {
        new TransactionTemplate(new JdbcTransactionManager(pool)).executeWithoutResult(status -> {
            new JdbcTemplate(pool).update("insert into numbers values (7)");
            assertThatThrownBy(() -> run(inner -> add(1))).hasMessageContaining("another transaction manager");
            run(Propagation.REQUIRES_NEW, inner -> add(2));
            assertThat(TransactionSynchronizationManager.isActualTransactionActive())
                    .isTrue();
            status.setRollbackOnly();
        });
        assertCommitted(2);
    }
}
