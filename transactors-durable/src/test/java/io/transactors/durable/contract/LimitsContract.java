package io.transactors.durable.contract;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.retry;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.durable.DurableServer;
import io.transactors.durable.FailedRequest;
import io.transactors.durable.Self;
import io.transactors.durable.StoreOptions;
import io.transactors.jdbc.Database;
import io.transactors.stm.Action;
import io.transactors.stm.CallFailedException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.sqlite.SQLiteDataSource;

/** What Kafka's store refuses, and an SQL store under Kafka's limits. */
public abstract class LimitsContract extends Fixture {
    private final StoreSite stores;

    protected LimitsContract(StoreSite stores) {
        this.stores = stores;
    }

    private static final StoreOptions ONE_TRY =
            StoreOptions.defaults().kafkaLimits().retryDelays();

    @TempDir
    Path folder;

    @Test
    public void aHandlerCallsWithinItsPartitionOnAnyServerAndNoFurther() throws Exception {
        OpenedStore store = stores.open(ONE_TRY, accounts, journals);
        accounts.call("p:a", accounts.script(self -> {
            accounts.add("p:b", 2);
            journals.call("p", "called");
            journals.send("far", "sent");
        }));
        // Among so many, some are on the same Kafka partition.
        for (String other : List.of("q", "r", "s", "t", "u")) {
            Accounts.Run across = accounts.script(self -> {
                accounts.add("p:b", 100);
                accounts.add(other, 1);
            });
            assertThatThrownBy(() -> accounts.call("p:a", across))
                    .isInstanceOf(CallFailedException.class)
                    .hasMessageContainingAll("partition 'p'", "partition '" + other + "'", "Use send");
        }
        drain(store);
        assertThat(accounts.get("p:b")).isEqualTo(2);
        assertThat(List.of(journals.read("p"), journals.read("far")))
                .containsExactly(List.of("called"), List.of("sent"));
    }

    @Test
    public void aCallFromOutsideWorksOnlyOutsideBlocksAndTellsOnlyAFailuresMessage() {
        stores.open(ONE_TRY, accounts);
        assertThatThrownBy(() -> atomic(() -> accounts.add("a", 1)))
                .isInstanceOf(IllegalStateException.class)
                .hasMessageContainingAll("key 'a'", "Call before or after the block");
        assertThatThrownBy(() -> accounts.add("a", -1))
                .isInstanceOf(CallFailedException.class)
                .hasMessageContaining("overdrawn")
                .hasNoCause();
        assertThatThrownBy(() -> accounts.call("a", accounts.script(self -> retry())))
                .isInstanceOf(CallFailedException.class)
                .hasMessageContaining("a call cannot wait");
        assertThat(accounts.get("a")).isZero();
    }

    @Test
    public void aReplyThatCannotTravelUndoesItsCall() {
        DurableServer<Long, Long, Object> untyped = new DurableServer<>("untyped", 0L) {
            @Override
            protected Object handle(Self<Long> self, Long expected) {
                assertThat(self.state()).isZero();
                self.set(expected);
                return expected == 0 ? null : new Object();
            }
        };
        stores.open(ONE_TRY, untyped);
        assertThatThrownBy(() -> untyped.call("a", 1L))
                .isInstanceOf(CallFailedException.class)
                .hasMessageContaining("other than Object");
        assertThat(untyped.call("a", 0L)).isNull();
    }

    @Test
    public void aDatabaseIsRefusedInAHandlerAndBesideASend() throws Exception {
        SQLiteDataSource source = new SQLiteDataSource();
        source.setUrl("jdbc:sqlite:" + folder.resolve("own.db"));
        Database database = Database.of(source);
        Action<SQLException> write = () -> {
            try (Statement statement = database.connection().createStatement()) {
                statement.execute("CREATE TABLE once (n integer)");
            }
        };
        OpenedStore store = stores.open(ONE_TRY, accounts);
        Accounts.Run writing = accounts.script(self -> write.run());
        assertThatThrownBy(() -> atomic(() -> {
                    accounts.send("a", new Accounts.Add(100));
                    write.run();
                }))
                .hasMessageContaining("cannot use Database");
        assertThatThrownBy(() -> accounts.call("a", writing))
                .hasMessageContainingAll("cannot use Database", "requestId");
        atomic(() -> List.of(writing, new Accounts.Add(1)).forEach(request -> accounts.send("a", request)));
        drain(store);
        assertThat(store.deadLetters(10))
                .singleElement()
                .extracting(FailedRequest::failure)
                .asString()
                .contains("cannot use Database");
        assertThat(accounts.get("a")).isOne();
        atomic(write); // it would fail if the table had been made
    }

    @Test
    public void aHandlerThatPassesItsTimeLimitHasFailed() throws Exception {
        OpenedStore store = stores.open(ONE_TRY.handlerTimeout(Duration.ofMillis(50)), accounts);
        accounts.send("a", accounts.script(self -> {
            self.set(1L);
            Thread.sleep(2000);
        }));
        drain(store);
        assertThat(store.deadLetters(10))
                .singleElement()
                .extracting(FailedRequest::failure)
                .asString()
                .contains("time limit of 50 ms");
        assertThat(stores.states()).isZero();
    }

    @Test
    public void aBlockThatIsTooLargeForOneTransactionIsRefused() {
        OpenedStore store = stores.open(ONE_TRY.handlerThreads(0), accounts);
        assertThatThrownBy(() ->
                        atomic(() -> IntStream.rangeClosed(0, 100_000).forEach(i -> accounts.cancel("a", "t"))))
                .hasMessageContaining("100,000 changes");
        assertThat(store.backlog()).isZero();
    }
}
