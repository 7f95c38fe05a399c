package io.transactors.jdbc;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.transactors.actor.ActorOptions;
import io.transactors.actor.Mailbox;
import io.transactors.actor.Server;
import io.transactors.stm.Stm;
import io.transactors.stm.TooManyAttemptsException;
import io.transactors.stm.TransactionTimeoutException;
import io.transactors.testing.Actors;
import io.transactors.testing.Actors.Step;
import io.transactors.testing.Actors.Task;
import io.transactors.testing.sql.Product;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Contention for rows and connections is never an error, and never a stall. */
@ParameterizedClass
@EnumSource(Product.class)
class ContentionTest extends Fixture {
    private final Server<Step, Boolean> server = new Server<>() {
        @Override
        protected Boolean handle(Step request) throws Exception {
            request.run();
            return true;
        }
    };

    ContentionTest(Product product) {
        super(product);
    }

    @BeforeEach
    void insertRow() throws SQLException {
        run(observer, "insert into item (id) values (1)");
    }

    private void holdRow() throws SQLException {
        observer.setAutoCommit(false);
        run(observer, "update item set amount = 10");
    }

    @Test
    void aLockTimeoutRunsTheBlockAgainWithinItsAttempts() throws SQLException {
        assumeFalse(product == Product.POSTGRES, "it waits without a limit");
        usePool(
                1,
                config -> config.setConnectionInitSql(
                        switch (product) {
                            case H2 -> "set lock_timeout 10";
                            case SQLITE -> "pragma busy_timeout = 10";
                            default -> "set innodb_lock_wait_timeout = 0";
                        }));
        holdRow();
        assertThatThrownBy(() -> Stm.options().maxAttempts(2).atomic(() -> bump(1)))
                .isInstanceOf(TooManyAttemptsException.class);
        atomic(() -> {
            if (runs.incrementAndGet() == 3) {
                observer.setAutoCommit(true);
            }
            memory.add(1);
            Throwable unused = catchThrowable(() -> sql("update item set amount = amount + 1 /* not nowait */"));
        });
        assertThat(amounts()).containsExactly(11);
        assertThat(memory.get()).isEqualTo(1);
    }

    @Test
    void aWaitForARowEndsAtTheBlocksTimeoutAndTheDatabasesOwnLimitIsPutBack() throws SQLException {
        usePool(
                1,
                config -> config.setConnectionInitSql(
                        switch (product) {
                            case H2 -> "set lock_timeout 600000";
                            case SQLITE -> "pragma busy_timeout = 600000";
                            default -> "select 1";
                        }));
        holdRow();
        assertThatThrownBy(() -> Stm.options().timeout(Duration.ofMillis(200)).atomic(() -> bump(1)))
                .isInstanceOf(TransactionTimeoutException.class);
        observer.setAutoCommit(true);
        if (product == Product.H2 || product == Product.SQLITE) {
            String limit = product == Product.H2 ? "select lock_timeout()" : "pragma busy_timeout";
            assertThat(atomic(() -> query(database.connection(), limit))).containsExactly(600_000);
        }
    }

    @Test
    void nowaitKeepsItsError() throws SQLException {
        assumeFalse(product == Product.SQLITE, "it has no NOWAIT");
        holdRow();
        assertThatThrownBy(() -> atomic(() -> {
                    runs.incrementAndGet();
                    database.connection()
                            .prepareStatement("select id from item for update NOWAIT")
                            .executeQuery();
                }))
                .isInstanceOf(SQLException.class);
        assertThat(runs).hasValue(1);
        observer.setAutoCommit(true);
    }

    @ParameterizedTest
    @ValueSource(strings = {"row first", "ref first", "read first"})
    void everyThreadGetsThroughAHotRowAndItsRef(String order) throws SQLException {
        Actors.inParallel(8, thread -> {
            for (int i = 0; i < 25; i++) {
                atomic(() -> {
                    if (order.equals("ref first")) {
                        memory.add(1);
                    } else if (order.equals("read first")) {
                        sql("select amount from item");
                    }
                    bump(1);
                    if (!order.equals("ref first")) {
                        memory.add(1);
                    }
                });
            }
        });
        assertThat(amounts()).containsExactly(200);
        assertThat(memory.get()).isEqualTo(200);
    }

    /** One block does {@code first} and then {@code second}, and another the reverse. Each gets half-way first. */
    private void inOppositeOrders(Step first, Step second) throws SQLException {
        CountDownLatch halfWay = new CountDownLatch(2);
        Actors.inParallel(
                2,
                index -> atomic(() -> {
                    (index == 0 ? first : second).run();
                    halfWay.countDown();
                    Actors.await(halfWay);
                    (index == 0 ? second : first).run();
                }));
        assertThat(amounts()).containsExactly(2);
        assertThat(memory.get()).isEqualTo(2);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, POOL_SIZE})
    void aCycleThroughAServerAndARowOrTheLastConnectionEnds(int connections) throws SQLException {
        usePool(connections, config -> {});
        inOppositeOrders(() -> bump(1), () -> server.call(() -> memory.add(1)));
    }

    @Test
    void soDoesOneWhoseCallHasAThreadOfItsOwn() throws SQLException {
        inOppositeOrders(() -> bump(1), () -> server.call(() -> memory.add(1), Actors.LIMIT));
    }

    @Test
    void soDoesOneInWhichACursorWaitsForTheRow() throws SQLException {
        assumeTrue(product == Product.POSTGRES || product == Product.MARIADB, "it locks before the first row");
        run(observer, "insert into item (id) values (0)");
        CountDownLatch halfWay = new CountDownLatch(2);
        Task<Void> rowsHolder = Actors.spawn(() -> atomic(() -> {
            bump(1);
            halfWay.countDown();
            Actors.await(halfWay);
            server.call(() -> memory.add(1));
        }));
        atomic(() -> {
            server.call(() -> {});
            halfWay.countDown();
            Actors.await(halfWay);
            Statement statement = database.connection().createStatement();
            statement.setFetchSize(1);
            // Rows so long that MariaDB sends the first before it locks the next.
            ResultSet rows = statement.executeQuery("select id, repeat('x', 100000) from item order by id for update");
            assertThat(List.of(rows.next(), rows.next(), rows.next())).containsExactly(true, true, false);
        });
        rowsHolder.join();
        assertThat(amounts()).containsExactly(0, 1);
        assertThat(memory.get()).isEqualTo(1);
    }

    @Test
    void soDoesOneThroughAnExecutorWhoseOnlyThreadWaitsForTheRow() throws Exception {
        assumeTrue(product == Product.H2, "it takes half a second, and is the same on each database");
        ExecutorService executor = Executors.newSingleThreadExecutor();
        try (Server<Integer, Long> adder = new Server<>(ActorOptions.defaults().executor(executor)) {
            @Override
            protected Long handle(Integer amount) {
                return memory.add(amount);
            }
        }) {
            atomic(() -> {
                bump(1);
                if (runs.incrementAndGet() == 1) {
                    Future<?> unused = executor.submit(() -> {
                        atomic(() -> bump(1));
                        return null;
                    });
                }
                adder.call(1, Actors.LIMIT);
            });
        } finally {
            executor.shutdown();
        }
        assertThat(amounts()).containsExactly(2);
        assertThat(memory.get()).isEqualTo(1);
    }

    @Test
    void aBlockThatHoldsARowAndAwaitsAMessageLetsTheSenderHaveTheRow() throws SQLException {
        usePool(POOL_SIZE, config -> config.setConnectionInitSql(briefLockWait()));
        Mailbox<Integer> mailbox = new Mailbox<>();
        CountDownLatch rowIsLocked = new CountDownLatch(1);
        Task<Integer> receiver = Actors.compute(() -> atomic(() -> {
            bump(1);
            rowIsLocked.countDown();
            return mailbox.receive();
        }));
        Actors.await(rowIsLocked);
        atomic(() -> bump(1));
        mailbox.send(7);
        assertThat(receiver.join()).isEqualTo(7);
        assertThat(amounts()).containsExactly(2);
    }

    @Test
    void aHundredClientsGetThroughAServerARowAndASmallPoolInBothOrders() throws SQLException {
        Actors.inParallel(
                100,
                client -> atomic(() -> {
                    runs.incrementAndGet();
                    if (client % 2 == 0) {
                        bump(1);
                        server.call(() -> memory.add(1));
                    } else {
                        server.call(() -> memory.add(1));
                        bump(1);
                    }
                }));
        assertThat(amounts()).containsExactly(100);
        assertThat(memory.get()).isEqualTo(100);
        assertThat(runs)
                .as("runs, of which each client loses about one at most")
                .hasValueLessThan(500);
    }
}
