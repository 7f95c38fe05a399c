package io.transactors.durable;

import static io.transactors.stm.Stm.atomic;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariDataSource;
import io.transactors.durable.contract.Accounts;
import io.transactors.durable.internal.form.Key;
import io.transactors.durable.internal.lane.Link;
import io.transactors.stm.CommitFailedException;
import java.sql.Connection;
import java.sql.ResultSet;
import java.time.Duration;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.postgresql.PGConnection;
import org.sqlite.SQLiteDataSource;

/** Ways in which a store on PostgreSQL can go wrong, and that SQLite does not have. */
class PostgresTest extends StoreTestBase {
    @Override
    Site.Kind kind() {
        return Site.Kind.POSTGRESQL;
    }

    @Test
    void aRequestWithALowerIdThatCommitsLaterIsNotSkipped() throws Exception {
        SqlStore store = site.open(accounts);
        try (Connection late = site.connect()) {
            late.setAutoCommit(false);
            Site.execute(
                    late,
                    "INSERT INTO transactors_requests (address, body) VALUES ('account/a', '{\"@type\":\"Add\",\"cents\":10}')");
            accounts.send("a", new Accounts.Add(1));
            drain(store);
            late.commit();
        }
        drain(store);
        assertThat(accounts.get("a")).isEqualTo(11);
    }

    @Test
    void aLockedRequestIsNotOvertaken() throws Exception {
        try (SqlStore sender = site.openSender(journals)) {
            journals.send("j", "first");
            journals.send("j", "second");
        }
        try (Connection holder = site.connect()) {
            holder.setAutoCommit(false);
            Site.execute(holder, "SELECT 1 FROM transactors_requests WHERE body = '\"first\"' FOR UPDATE");
            SqlStore store = site.open(journals);
            await(() -> statsOfFirstStore().conflicts() > 1 || store.backlog() < 2);
            holder.rollback();
            drain(store);
        }
        assertThat(journals.read("j")).containsExactly("first", "second");
    }

    @Test
    void aCancelWaitsForATimerThatIsBeingSet() throws Exception {
        site.openSender(accounts);
        try (Connection setter = site.connect()) {
            setter.setAutoCommit(false);
            Site.execute(
                    setter,
                    "INSERT INTO transactors_requests (address, timer, due, body) VALUES ('account/a', 't', 1, '{}')");
            Task<Boolean> cancel = startAction(() -> accounts.cancel("a", "t"));
            await(() -> cancel.isDone() || site.number("SELECT count(*) FROM pg_locks WHERE NOT granted") > 0);
            setter.commit();
            cancel.get();
        }
        assertThat(site.rows("transactors_requests")).isZero();
    }

    @ParameterizedTest
    @CsvSource({
        "REPEATABLE_READ,true,true",
        "REPEATABLE_READ,false,true",
        "SERIALIZABLE,true,false",
        "SERIALIZABLE,false,false"
    })
    void aTimersLetterThatIsNewerThanTheBlocksSnapshotIsDeletedToo(String level, boolean seesTimer, boolean cancels)
            throws Exception {
        HikariDataSource pool = site.pool(site.url(), 4);
        pool.setTransactionIsolation("TRANSACTION_" + level);
        SqlStore store = site.keep(SqlStore.open(pool, StoreOptions.defaults().handlerThreads(0), accounts));
        Runnable setTimer = () -> accounts.schedule("a", "t", Duration.ZERO, new Accounts.Add(-1));
        if (seesTimer) {
            setTimer.run();
        }
        Gate gate = new Gate();
        Task<Boolean> block = startAction(() -> atomic(() -> {
            Site.execute(store.database().connection(), "SELECT 1");
            gate.pass();
            if (cancels) {
                accounts.cancel("a", "t");
            } else {
                accounts.schedule("a", "t", Duration.ofDays(1), new Accounts.Add(1));
            }
        }));
        gate.reached.await();
        if (!seesTimer) {
            setTimer.run();
        }
        site.open(StoreOptions.defaults().retryDelays(), elsewhere);
        await(() -> store.deadLetters(1).size() == 1);
        gate.open.countDown();
        block.get();

        assertThat(store.deadLetters(1)).isEmpty();
        assertThat(site.rows("transactors_requests")).isEqualTo(cancels ? 0 : 1);
    }

    @Test
    void claimsThatDoNotFitOneWriteToTheSocketAreSentApart() {
        Link link = site.openSender(accounts).store.link();
        assertThat(roundTripsToClaim(link, 1)).isOne();
        assertThat(roundTripsToClaim(link, 500)).isGreaterThan(1);
    }

    private static long roundTripsToClaim(Link link, int count) {
        SortedSet<Key> keys = new TreeSet<>();
        IntStream.range(0, count).forEach(i -> keys.add(Key.stored(("account/" + i).getBytes(UTF_8))));
        return link.writer().call(tables -> {
            long before = link.tally().queries.sum();
            tables.claim(List.of(), keys, keys, link.node(), 1, 1);
            return link.tally().queries.sum() - before;
        });
    }

    @Test
    void commitsAreReadCommittedAndSynchronousWhateverThePoolsDefaults() throws Exception {
        HikariDataSource pool = site.pool(site.url(), 4);
        pool.setTransactionIsolation("TRANSACTION_SERIALIZABLE");
        pool.setAutoCommit(false);
        pool.setConnectionInitSql("SET synchronous_commit = off");
        site.keep(SqlStore.open(pool, accounts));
        site.execute("ALTER TABLE transactors_states ADD COLUMN settings text DEFAULT"
                + " current_setting('transaction_isolation') || ', ' || current_setting('synchronous_commit')");
        accounts.add("a", 1);
        assertThat(site.rows("transactors_states WHERE settings = 'read committed, on'"))
                .isOne();
    }

    @Test
    void nothingIsLeftInASession() throws Exception {
        HikariDataSource pool = site.pool(site.url(), 1);
        try (SqlStore store = SqlStore.open(pool, StoreOptions.defaults().pollingOnly(), accounts)) {
            accounts.send("a", new Accounts.Add(1));
            drain(store);
        }
        try (Connection used = pool.getConnection();
                ResultSet left = used.createStatement().executeQuery("""
                        SELECT name FROM pg_settings WHERE source = 'session' AND name <> 'application_name'
                          AND name <> 'extra_float_digits'
                        UNION ALL SELECT pg_listening_channels()
                        UNION ALL SELECT locktype FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()""")) {
            assertThat(left.next()).isFalse();
        }
    }

    @Test
    void aJvmThatOnlySendsNotifiesAfterItsCommit() throws Exception {
        SqlStore sender = site.openSender(accounts);
        try (Connection listener = site.connect()) {
            Site.execute(listener, "LISTEN transactors_" + sender.store.id());
            accounts.send("a", new Accounts.Add(1));
            assertThat(listener.unwrap(PGConnection.class).getNotifications(0)).isNotEmpty();
        }
        drain(site.open(StoreOptions.defaults().pollingOnly(), elsewhere));
        assertThat(accounts.get("a")).isOne();
    }

    @Test
    void aPoolOfTwoServesManyBlocksWithSql() throws Exception {
        SqlStore store = site.keep(
                SqlStore.open(site.pool(site.url(), 2), StoreOptions.defaults().cacheBytes(0), accounts));
        site.execute("CREATE TABLE orders (id integer)");
        Accounts.Run insert = accounts.script(self -> {
            Site.execute(store.database().connection(), "INSERT INTO orders VALUES (1)");
            accounts.add("count", 1);
        });
        inParallel(10, client -> {
            accounts.call("k" + client, insert);
            accounts.send("k" + client, insert);
        });
        drain(store);
        assertThat(List.of(accounts.get("count"), site.rows("orders"))).containsOnly(20L);
    }

    @Test
    void aQueueKeepsWorkingUnderAnOldSnapshotAndHoldsNoneItself() throws Exception {
        SqlStore store = site.open(accounts);
        try (Connection old = site.connect()) {
            old.setTransactionIsolation(Connection.TRANSACTION_REPEATABLE_READ);
            old.setAutoCommit(false);
            Site.execute(old, "SELECT count(*) FROM transactors_requests");
            atomic(() -> IntStream.range(0, 1000).forEach(i -> accounts.send("a", new Accounts.Add(1))));
            drain(store);
        }
        Gate gate = new Gate();
        accounts.send("a", accounts.script(self -> gate.pass()));
        gate.reached.await();
        await(() -> site.rows("pg_stat_activity WHERE application_name = current_setting('application_name')"
                        + " AND xact_start IS NOT NULL AND pid <> pg_backend_pid()")
                == 0);
        assertThat(accounts.get("a")).isEqualTo(1000);
    }

    @Test
    void aSourceOfAnotherDatabaseIsRefused() {
        SQLiteDataSource source = new SQLiteDataSource();
        source.setUrl("jdbc:sqlite::memory:");
        assertThatThrownBy(() -> SqlStore.open(source, accounts))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining("needs PostgreSQL");
    }

    @Test
    void aBlockThatTurnsToAnotherSchemaCannotSendToTheStoreThere() throws Exception {
        Site other = site.keep(new Site(Site.Kind.POSTGRESQL, folder));
        other.openSender(elsewhere);
        SqlStore store = site.open(accounts);

        assertThatThrownBy(() -> atomic(() -> {
                    Site.execute(
                            store.database().connection(), "SELECT set_config('search_path', ?, true)", other.schema);
                    accounts.send("a", new Accounts.Add(1));
                }))
                .isInstanceOf(CommitFailedException.class)
                .hasMessageContaining("another schema");
        assertThat(other.rows("transactors_requests")).isZero();
    }

    @Test
    void aBlockOnAReadOnlyConnectionCanReadCurrentStates() throws Exception {
        HikariDataSource pool = site.pool(site.url(), 4);
        pool.setReadOnly(true);
        site.open(elsewhere);
        SqlStore store = site.keep(SqlStore.open(pool, accounts));
        accounts.get("a");
        elsewhere.add("a", 5);

        long read = atomic(() -> {
            Site.execute(store.database().connection(), "SELECT 1");
            return accounts.get("a");
        });

        assertThat(read).isEqualTo(5);
    }

    @Test
    void aBlockWhoseConnectionDiesBeforeItsCommitIsSentRunsAgain() throws Exception {
        SqlStore store = site.open(accounts);
        atomic(() -> {
            accounts.add("a", 1);
            Connection connection = store.database().connection();
            if (accounts.runs.get() == 1) {
                Site.execute(connection, "SET LOCAL idle_in_transaction_session_timeout = 100");
                await(() -> site.number(
                                "SELECT count(*) FROM pg_stat_activity WHERE query LIKE 'SET LOCAL idle%' AND application_name = current_schema")
                        == 0);
            }
        });

        assertThat(accounts.runs).hasValue(2);
        assertThat(accounts.get("a")).isOne();
    }

    @Test
    void aWriterThatReadersKeepOutMakesLaterReadersWait() throws Exception {
        site.open(accounts);
        site.open(elsewhere);
        accounts.add("rate", 1);
        try (Connection reader = site.connect()) {
            reader.setAutoCommit(false);
            Site.execute(reader, "SELECT 1 FROM transactors_states FOR SHARE");
            Task<Long> writer = start(() -> accounts.add("rate", 1));
            Task<Long> laterReaders = start(() -> {
                long rate = 1;
                while (rate == 1) {
                    rate = atomic(() -> {
                        elsewhere.add("other", 1);
                        return elsewhere.get("rate");
                    });
                }
                return rate;
            });
            await(() -> Stream.of(laterReaders.thread.getStackTrace())
                            .anyMatch(frame -> frame.getMethodName().equals("awaitTurn"))
                    && site.number("SELECT count(*) FROM transactors_reservations WHERE changes") > 0);
            reader.commit();

            assertThat(List.of(writer.get(), laterReaders.get())).containsOnly(2L);
        }
    }
}
