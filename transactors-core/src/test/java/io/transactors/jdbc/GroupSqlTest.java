package io.transactors.jdbc;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.transactors.actor.Mailbox;
import io.transactors.actor.Server;
import io.transactors.stm.CallFailedException;
import io.transactors.stm.CommitFailedException;
import io.transactors.stm.DeadlockException;
import io.transactors.stm.OutcomeUnknownException;
import io.transactors.stm.TLong;
import io.transactors.stm.TransactionTimeoutException;
import io.transactors.sync.Barrier;
import io.transactors.testing.Actors;
import io.transactors.testing.Actors.Step;
import io.transactors.testing.Actors.Task;
import io.transactors.testing.sql.Product;
import java.io.IOException;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** SQL in servers, and in groups of several blocks. */
@ParameterizedClass
@EnumSource(Product.class)
class GroupSqlTest extends Fixture {
    final TLong handled = TLong.of(0);
    final Server<Step, Long> server = new Server<>() {
        @Override
        protected Long handle(Step request) throws Exception {
            request.run();
            return handled.add(1);
        }
    };

    GroupSqlTest(Product product) {
        super(product);
    }

    /** Two blocks that commit as one group. Only the second changes memory. */
    List<Task<Void>> group(Step first, Step second) {
        Barrier barrier = new Barrier(2);
        return List.of(
                Actors.spawn(() -> atomic(() -> {
                    barrier.await();
                    first.run();
                })),
                Actors.spawn(() -> atomic(() -> {
                    memory.add(1);
                    barrier.await();
                    second.run();
                })));
    }

    @Test
    void aHandlerUsesItsCallersConnectionAndAFailedRequestIsUndoneAlone() throws SQLException {
        atomic(() -> {
            insert(1);
            server.call(() -> insert(2));
            assertThatThrownBy(() -> server.call(() -> {
                        insert(3);
                        insert(1);
                    }))
                    .isInstanceOf(CallFailedException.class)
                    .hasCauseInstanceOf(SQLException.class);
            server.call(() -> insert(4), Actors.LIMIT);
            assertThat(query(database.connection(), "select id from item")).hasSize(3);
        });
        assertThat(committedIds()).containsExactly(1, 2, 4);
        assertThat(handled.get()).isEqualTo(2);
    }

    @Test
    void aCallThatTimesOutInAStatementLeavesNoRow() throws SQLException {
        atomic(() -> {
            insert(1);
            Step slow = () -> {
                insert(2);
                sql(endlessQuery());
            };
            assertThatThrownBy(() -> server.call(slow, Duration.ofMillis(100)))
                    .isInstanceOf(TransactionTimeoutException.class);
            server.call(() -> insert(3));
        });
        assertThat(committedIds()).containsExactly(1, 3);
        assertThat(handled.get()).isEqualTo(1);
    }

    @Test
    void twoMembersWithConnectionsAreRefused() throws SQLException {
        for (Task<Void> member : group(() -> insert(1), () -> insert(2))) {
            assertThat(member.failure()).isInstanceOf(CommitFailedException.class);
        }
        assertNothingCommitted();
    }

    @ParameterizedTest
    @ValueSource(ints = {1, POOL_SIZE})
    void soAreTwoOfWhichOneWaitsForTheOthersRowOrConnection(int connections) throws SQLException {
        usePool(connections, config -> config.setConnectionInitSql(briefLockWait()));
        for (Task<Void> member : group(() -> insert(1), () -> insert(1))) {
            assertThat(member.failure())
                    .isInstanceOf(CommitFailedException.class)
                    .hasMessageContaining("one member");
        }
        assertNothingCommitted();
    }

    @Test
    void askingSomebodyWhoWaitsForTheBlocksOwnRowIsADeadlock() throws SQLException {
        assumeTrue(product == Product.POSTGRES, "it takes seconds, and is the same on each database");
        Mailbox<Integer> questions = new Mailbox<>();
        Mailbox<Integer> answers = new Mailbox<>();
        Task<Void> clerk = Actors.spawn(() -> atomic(() -> {
            int id = questions.receive();
            insert(id);
            answers.send(id);
        }));
        assertThatThrownBy(() -> atomic(() -> {
                    insert(1);
                    questions.send(1);
                    memory.add(answers.receive());
                }))
                .isInstanceOf(DeadlockException.class)
                .hasMessageContaining("one connection");
        questions.send(2);
        clerk.join();
        assertThat(answers.receive()).isEqualTo(2);
        assertCommitted(0, 2);
    }

    @Test
    void aStatementIsCancelledWhenAnotherMemberFails() throws SQLException {
        Barrier barrier = new Barrier(2);
        Task<Void> slow = Actors.spawn(() -> atomic(() -> {
            if (runs.incrementAndGet() == 1) {
                barrier.await();
                sql(endlessQuery());
            }
            insert(1);
        }));
        assertThatThrownBy(() -> atomic(() -> {
                    barrier.await();
                    awaitEndlessQuery();
                    throw new IllegalStateException();
                }))
                .isInstanceOf(IllegalStateException.class);
        slow.join();
        assertThat(committedIds()).containsExactly(1);
    }

    @Test
    void twentyThousandWritingRequestsFitInOneBlock() throws SQLException {
        atomic(() -> atomic(() -> {
            for (int i = 0; i < 20_000; i++) {
                int id = i;
                server.call(() -> insert(id));
            }
            if (product == Product.POSTGRES) {
                String locks =
                        "select count(*) from pg_locks where locktype = 'transactionid' and pid = pg_backend_pid()";
                assertThat(query(database.connection(), locks).get(0)).isLessThanOrEqualTo(3);
            }
        }));
        assertThat(query(observer, "select count(*) from item")).containsExactly(20_000);
    }

    @Test
    void finishedRequestsAreStillUndoneWithTheBlockAroundThem() throws SQLException {
        atomic(() -> {
            server.call(() -> insert(1));
            server.call(() -> insert(2), Actors.LIMIT);
            assertThatThrownBy(() -> atomic(() -> {
                        server.call(() -> insert(3));
                        server.call(() -> insert(4), Actors.LIMIT);
                        atomic(() -> server.call(() -> insert(5)));
                        insert(6);
                        throw new IOException();
                    }))
                    .isInstanceOf(IOException.class);
            server.call(() -> insert(7));
        });
        assertThat(committedIds()).containsExactly(1, 2, 7);
    }

    @Test
    void aRefusalReachesEveryMember() throws SQLException {
        assumeTrue(product == Product.POSTGRES, "it needs a deferred check");
        run(observer, "alter table item add unique (amount) deferrable initially deferred");
        for (Task<Void> member : group(() -> sql("insert into item (id) values (1), (2)"), () -> {})) {
            assertThat(member.failure()).isInstanceOf(CommitFailedException.class);
        }
        assertNothingCommitted();
    }

    @Test
    void anUnknownOutcomeReachesEveryMember() throws SQLException {
        assumeTrue(product == Product.POSTGRES, "it needs a deferred check");
        atCommit("perform pg_terminate_backend(pg_backend_pid()); perform pg_sleep(600);");
        for (Task<Void> member : group(() -> insert(1), () -> {})) {
            assertThat(member.failure()).isInstanceOf(OutcomeUnknownException.class);
        }
        assertNothingCommitted();
    }

    @Test
    void aSerializationFailureAtCommitRunsEveryMemberAgain() throws SQLException {
        assumeTrue(product == Product.POSTGRES, "it needs a deferred check");
        atCommit("if new.id = 1 then raise serialization_failure; end if;");
        group(() -> insert(runs.incrementAndGet()), () -> {}).forEach(Task::join);
        assertThat(committedIds()).containsExactly(2);
        assertThat(memory.get()).isEqualTo(1);
    }
}
