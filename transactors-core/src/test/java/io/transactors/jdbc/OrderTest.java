package io.transactors.jdbc;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.actor.Server;
import io.transactors.stm.Stm;
import io.transactors.stm.TRef;
import io.transactors.stm.TransactionTimeoutException;
import io.transactors.testing.Actors;
import io.transactors.testing.Actors.Step;
import io.transactors.testing.Actors.Task;
import io.transactors.testing.sql.Product;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Rows and refs change in one order, however long a commit takes. */
@ParameterizedClass
@EnumSource(Product.class)
class OrderTest extends Fixture {
    private final TRef<Boolean> open = TRef.of(true);
    private final CountDownLatch committing = new CountDownLatch(1);
    private final CountDownLatch mayCommit = new CountDownLatch(1);

    OrderTest(Product product) {
        super(product);
    }

    /** Starts {@code block}, and returns once its commit has reached the driver. It stays there until it may go on. */
    private Task<Void> heldInItsCommit(Step block) {
        useTap(POOL_SIZE, call -> {
            if (call.method().equals("commit") && committing.getCount() > 0) {
                committing.countDown();
                Actors.await(mayCommit);
            }
            return call.proceed().call();
        });
        Task<Void> task = Actors.spawn(() -> atomic(block::run));
        Actors.await(committing);
        return task;
    }

    private void orderIfOpen(int id) throws SQLException {
        if (open.get()) {
            insert(id);
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRefThatWasOnlyReadHoldsUntilTheDatabaseHasAnswered(boolean inServer) throws SQLException {
        try (Server<Step, Boolean> server = new Server<>() {
            @Override
            protected Boolean handle(Step request) throws Exception {
                request.run();
                return true;
            }
        }) {
            Task<Void> order =
                    heldInItsCommit(inServer ? () -> server.call(() -> orderIfOpen(1)) : () -> orderIfOpen(1));
            Task<List<Integer>> closer = Actors.compute(() -> {
                        open.set(false);
                        return committedIds();
                    })
                    .awaitBlocked();
            assertThat(open.get()).isTrue();
            mayCommit.countDown();
            order.join();
            assertThat(closer.join()).containsExactly(1);
        }
    }

    @Test
    void blocksThatReadOneRefCommitAtTheSameTime() throws SQLException {
        Task<Void> first = heldInItsCommit(() -> orderIfOpen(1));
        assertThat(atomic(() -> open.get() ? query(database.connection(), "select id from item") : null))
                .isEmpty();
        mayCommit.countDown();
        first.join();
    }

    @Test
    void aWaitingWriterGoesBeforeLaterReaders() {
        Task<Void> first = heldInItsCommit(() -> orderIfOpen(1));
        Task<Void> closer = Actors.spawn(() -> open.set(false)).awaitBlocked();
        Task<Boolean> later = Actors.compute(() -> atomic(() -> {
                    sql("select 1");
                    return open.get();
                }))
                .awaitBlocked();
        mayCommit.countDown();
        first.join();
        closer.join();
        assertThat(later.join()).isFalse();
    }

    @Test
    void aWritersWaitEndsAtItsTimeout() {
        Task<Void> order = heldInItsCommit(() -> orderIfOpen(1));
        assertThatThrownBy(() -> Stm.options().timeout(Duration.ofMillis(20)).atomic(() -> open.set(false)))
                .isInstanceOf(TransactionTimeoutException.class);
        mayCommit.countDown();
        order.join();
    }

    /** The reader's snapshot is newer than the commit's first tick of the clock, so only the second one stops it. */
    @Test
    void aBlockThatStartsDuringACommitDoesNotSeeOldRowsWithNewMemory() throws SQLException {
        Task<Void> writer = heldInItsCommit(() -> {
            insert(1);
            memory.add(1);
        });
        List<Long> seen = atomic(() -> {
            long rows = query(database.connection(), "select id from item").size();
            mayCommit.countDown();
            writer.join();
            return List.of(rows, memory.get());
        });
        assertThat(seen).containsExactly(1L, 1L);
    }

    @Test
    void aTransactionThatThePoolLeftOpenShowsNoOldRows() throws SQLException {
        Database writer = database;
        usePool(1, config -> {
            config.setAutoCommit(false);
            config.setTransactionIsolation("TRANSACTION_REPEATABLE_READ");
            config.setConnectionInitSql("select count(*) from item");
        });
        pool.getConnection().close();
        atomic(() -> {
            run(writer.connection(), "insert into item (id) values (1)");
            memory.add(1);
        });
        assertThat(atomic(() ->
                        query(database.connection(), "select id from item").size() - memory.get()))
                .isZero();
    }
}
