package io.transactors.spring;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.orElse;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.actor.Call;
import io.transactors.actor.Server;
import io.transactors.stm.Stm;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.transaction.UnexpectedRollbackException;
import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Each kind of savepoint undoes Spring's state with the rows. */
class SavepointTest extends Fixture {
    private final Server<Runnable, String> server = Server.of(work -> {
        work.run();
        return "done";
    });

    private Consumer<Runnable> savepoint(String kind) {
        return switch (kind) {
            case "NESTED" -> work -> run(Propagation.NESTED, status -> work.run());
            case "block" -> work -> atomic(work::run);
            case "request" -> server::call;
            case "timed request" -> work -> server.call(work, Duration.ofMinutes(1));
            case "parallel requests" ->
                work -> Call.all(List.of(Call.of(server, work), Call.of(Server.of(any -> ""), "")));
            default -> throw new AssertionError(kind);
        };
    }

    /** A handler's writes are not its caller's, so only one of them may touch the sum. */
    private static void insert(int n) {
        jdbc.update("insert into numbers values (?)", n);
    }

    @ParameterizedTest
    @ValueSource(strings = {"NESTED", "block", "request", "timed request", "parallel requests"})
    void anUndoTakesBackListenersAndTheMarkOfAJoinedTransaction(String kind) {
        run(status -> {
            assertThatThrownBy(() -> savepoint(kind).accept(() -> {
                        listen("failed");
                        run(joined -> addAndFail(2));
                    }))
                    .isInstanceOf(Planned.class);
            savepoint(kind).accept(() -> {
                listen("kept");
                add(4);
            });
            insert(0);
        });
        assertCommitted(0, 4);
        assertThat(heard).containsExactly("failed undone [0, 4]", "kept committed [0, 4]");
    }

    @ParameterizedTest
    @ValueSource(strings = {"NESTED", "block", "request", "timed request", "parallel requests"})
    void whatWasKeptGoesWithTheSavepointAroundIt(String kind) {
        run(status -> {
            listen("outer");
            assertThatThrownBy(() -> atomic(() -> {
                        savepoint(kind).accept(() -> {
                            listen("inner");
                            add(1);
                        });
                        throw new Planned();
                    }))
                    .isInstanceOf(Planned.class);
        });
        assertCommitted();
        assertThat(heard).containsExactly("inner undone []", "outer committed []");
    }

    @ParameterizedTest
    @ValueSource(strings = {"NESTED", "block", "request", "timed request", "parallel requests"})
    void aListenerOfAnUndoneSavepointMayChangeARowOfTheTransactionAroundIt(String kind) {
        run(status -> {
            insert(1);
            assertThatThrownBy(() -> savepoint(kind).accept(() -> {
                        TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronization() {
                            @Override
                            public void afterCompletion(int outcome) {
                                run(Propagation.REQUIRES_NEW, own -> jdbc.update("update numbers set n = 0"));
                            }
                        });
                        throw new Planned();
                    }))
                    .isInstanceOf(Planned.class);
        });
        assertCommitted(0);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void theSqlOfAnUndoneBlocksHookIsNoPartOfTheTransaction(boolean hasConnection) {
        run(status -> {
            if (hasConnection) {
                add(1);
            }
            assertThatThrownBy(() -> atomic(() -> {
                        atomic(() -> Stm.afterRollback(() -> insert(0)));
                        throw new Planned();
                    }))
                    .isInstanceOf(Planned.class);
            add(2);
            status.setRollbackOnly();
        });
        assertCommitted(0);
    }

    @Test
    void onlyANestedMethodThatFailsIsReportedAsASavepointRollback() {
        run(status -> {
            TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronization() {
                @Override
                public void savepointRollback(Object savepoint) {
                    heard.add("savepoint undone");
                }
            });
            run(Propagation.NESTED, nested -> add(1));
            run(Propagation.NESTED, nested -> nested.setRollbackOnly());
            status.setRollbackOnly();
        });
        assertThat(heard).containsExactly("savepoint undone");
    }

    @Test
    void aBranchThatRetriesInAJoinedTransactionDoomsNothing() {
        run(status -> orElse(
                () -> run(joined -> {
                    add(1);
                    listen("first");
                    Stm.retry();
                }),
                () -> add(2)));
        assertCommitted(2);
        assertThat(heard).containsExactly("first undone [2]");
    }

    @Test
    void nestedObeysSetRollbackOnlyAndReportsAMarkThatItDidNotSet() {
        run(status -> {
            add(1);
            run(Propagation.NESTED, nested -> {
                add(2);
                nested.setRollbackOnly();
            });
            assertThatThrownBy(() -> run(
                            Propagation.NESTED,
                            nested -> assertThatThrownBy(() -> run(joined -> addAndFail(3)))
                                    .isInstanceOf(Planned.class)))
                    .isInstanceOf(UnexpectedRollbackException.class);
        });
        assertCommitted(1);
    }

    @Test
    void aHookOfAnUndoneBlockGetsATransactionOfItsOwn() {
        run(status -> {
            add(1);
            assertThatThrownBy(() -> atomic(() -> {
                        Stm.afterRollback(() -> run(own -> {
                            insert(0);
                            listen("hook");
                        }));
                        throw new Planned();
                    }))
                    .isInstanceOf(Planned.class);
            add(2);
        });
        assertCommitted(0, 1, 2);
        assertThat(heard).containsExactly("hook committed [0]");
    }

    @Test
    void aHandlerWhoseCallerGaveUpHearsOfTheRollbackWhenItEnds() throws Exception {
        CountDownLatch entered = new CountDownLatch(1);
        CompletableFuture<Void> release = new CompletableFuture<>();
        CompletableFuture<Integer> outcome = new CompletableFuture<>();
        Runnable slow = () -> {
            TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronization() {
                @Override
                public void afterCompletion(int status) {
                    outcome.complete(status);
                }
            });
            entered.countDown();
            release.join();
        };
        Server<String, String> failing = Server.of(any -> {
            entered.await();
            throw new Planned();
        });
        run(status -> {
            assertThatThrownBy(() -> Call.all(List.of(Call.of(server, slow), Call.of(failing, ""))))
                    .isInstanceOf(Planned.class);
            assertThat(outcome).isNotDone();
            release.complete(null);
            add(1);
        });
        assertThat(outcome.get()).isEqualTo(TransactionSynchronization.STATUS_ROLLED_BACK);
        assertCommitted(1);
    }
}
