package io.transactors.durable;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.durable.contract.Accounts;
import io.transactors.stm.ConnectionFailedException;
import io.transactors.stm.OutcomeUnknownException;
import io.transactors.stm.Stm;
import io.transactors.stm.TLong;
import io.transactors.stm.TransactionTimeoutException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.postgresql.ds.PGSimpleDataSource;

/** Connections that die, and JVMs that stop, at the worst moment. */
class ConnectionFaultTest extends StoreTestBase {
    private final TLong ref = TLong.of(0);
    private Relay relay;
    private SqlStore store;

    @Override
    Site.Kind kind() {
        return Site.Kind.POSTGRESQL;
    }

    private void openBehindRelay(StoreOptions options) throws Exception {
        relay = site.keep(new Relay(site.url()));
        PGSimpleDataSource source = new PGSimpleDataSource();
        source.setUrl(relay.url());
        store = site.keep(SqlStore.open(source, options, accounts));
        site.execute("CREATE TABLE orders (id integer)");
    }

    /** It reads no state, so that only the marker keeps it from being applied twice. */
    private void order(boolean withSql) throws SQLException {
        atomic(() -> {
            ref.add(1);
            accounts.send("a", new Accounts.Add(1));
            if (withSql) {
                Site.execute(store.database().connection(), "INSERT INTO orders VALUES (1)");
            }
        });
    }

    private void assertOrderedOnce(boolean withSql) throws Exception {
        drain(store);
        assertThat(List.of(ref.get(), accounts.get("a"), site.rows("orders")))
                .containsExactly(1L, 1L, withSql ? 1L : 0L);
    }

    @ParameterizedTest
    @CsvSource({"CUT_BEFORE,false", "CUT_BEFORE,true", "CUT_AFTER,false", "CUT_AFTER,true"})
    void aCutCommitIsAppliedOnce(Relay.Fault fault, boolean withSql) throws Exception {
        openBehindRelay(StoreOptions.defaults());
        relay.arm(fault);
        order(withSql);
        assertOrderedOnce(withSql);
        assertThat(statsOfFirstStore().cutCommits()).isOne();
    }

    @ParameterizedTest
    @CsvSource({"CUT_BEFORE,2", "CUT_AFTER,1", "CUT_AND_DELAY,2"})
    void aCutCommitOfOneRoundTripIsAppliedOnce(Relay.Fault fault, int expectedRuns) throws Exception {
        openBehindRelay(StoreOptions.defaults());
        accounts.add("a", 1);
        relay.arm(fault);
        AtomicInteger runs = new AtomicInteger();
        atomic(() -> {
            if (runs.incrementAndGet() == 2 && fault == Relay.Fault.CUT_AND_DELAY) {
                relay.resume(); // while its stamp is still current, so that only the marker bars it
                relay.awaitLostReply();
            }
            ref.add(1);
            accounts.add("a", 10);
        });

        assertThat(relay.struckText()).contains("WITH verdict");
        assertThat(runs).hasValue(expectedRuns);
        assertThat(List.of(ref.get(), accounts.get("a"))).containsExactly(1L, 11L);
        assertThat(statsOfFirstStore().cutCommits()).isOne();
    }

    @Test
    void aCommitThatArrivesAfterTheQuestionIsBarred() throws Exception {
        openBehindRelay(StoreOptions.defaults());
        relay.arm(Relay.Fault.CUT_AND_DELAY);
        order(false);
        long refused = rolledBackTransactions();
        relay.resume();
        await(() -> rolledBackTransactions() > refused || accounts.get("a") > 1);
        assertOrderedOnce(false);
    }

    private long rolledBackTransactions() throws SQLException {
        return site.number("SELECT xact_rollback FROM pg_stat_database WHERE datname = current_database()");
    }

    @Test
    void theQuestionWaitsForACommitThatIsStillInFlight() throws Exception {
        openBehindRelay(StoreOptions.defaults());
        relay.arm(Relay.Fault.CUT_AND_DELAY);
        Task<Boolean> order = startAction(() -> order(true));
        relay.awaitFault();
        await(() -> order.isDone() || site.number("SELECT count(*) FROM pg_locks WHERE NOT granted") > 0);
        relay.resume();
        order.get();
        assertOrderedOnce(true);
    }

    @Test
    void refsStayLockedUntilTheOutcomeIsKnown() throws Exception {
        openBehindRelay(StoreOptions.defaults().outcomeTimeout(Duration.ofDays(1)));
        relay.armWithOutage(Relay.Fault.CUT_AFTER);
        Task<Boolean> order = startAction(() -> order(false));
        relay.awaitFault();
        order.thread.interrupt();
        assertThatThrownBy(() -> Stm.options().timeout(Duration.ofMillis(200)).atomic(ref::get))
                .isInstanceOf(TransactionTimeoutException.class);
        relay.setDown(false);
        order.get();
        assertOrderedOnce(false);
    }

    @Test
    void theOutcomeIsUnknownOnlyPastTheLimitAndHandlingResumesByItself() throws Exception {
        openBehindRelay(StoreOptions.defaults().outcomeTimeout(Duration.ofMillis(200)));
        accounts.get("cached");
        relay.armWithOutage(Relay.Fault.CUT_AFTER);
        assertThatThrownBy(() -> order(false)).isInstanceOf(OutcomeUnknownException.class);
        assertThat(ref.get()).isZero();
        assertThatThrownBy(() -> accounts.get("cached")).isInstanceOf(ConnectionFailedException.class);
        assertThatThrownBy(() -> accounts.add("cached", -1)).isInstanceOf(ConnectionFailedException.class);
        assertThatThrownBy(() -> accounts.add("cached", 1)).isInstanceOf(ConnectionFailedException.class);
        relay.setDown(false);
        await(() -> site.rows("transactors_states") == 1);
        assertThat(accounts.get("a")).isOne();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void anOutageIsNoFailureOfTheRequestInHand(boolean withSql) throws Exception {
        openBehindRelay(StoreOptions.defaults().retryDelays());
        AtomicBoolean first = new AtomicBoolean(true);
        accounts.send("a", accounts.script(self -> {
            Connection connection = withSql ? store.database().connection() : null;
            boolean cut = first.getAndSet(false);
            try {
                relay.setDown(cut);
                if (withSql) {
                    Site.execute(connection, "INSERT INTO orders VALUES (1)");
                }
                accounts.add("not cached", 1);
            } finally {
                relay.setDown(false);
            }
        }));
        await(() -> site.rows("transactors_requests") == 0);
        assertThat(store.deadLetters(1)).isEmpty();
        assertThat(accounts.get("not cached")).isOne();
    }

    @Test
    void aJvmThatStopsInsideItsCommitLosesItsLocks() throws Exception {
        openBehindRelay(StoreOptions.defaults());
        site.open(elsewhere);
        relay.arm(Relay.Fault.PAUSE);
        Task<Long> paused = start(() -> accounts.add("a", 10)); // a new key is locked a round trip before the commit
        relay.awaitFault();
        assertThat(relay.struckText()).doesNotContain("BEGIN");
        assertThat(elsewhere.add("other key", 1)).isOne();
        assertThat(elsewhere.add("a", 100)).isEqualTo(100);
        relay.resume();
        assertThat(List.of(paused.get(), elsewhere.get("a"))).containsOnly(110L);
    }
}
