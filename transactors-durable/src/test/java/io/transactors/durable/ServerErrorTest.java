package io.transactors.durable;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.durable.contract.Accounts;
import io.transactors.stm.CommitFailedException;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** PostgreSQL is full or damaged, and says so over a connection that still works. */
class ServerErrorTest extends StoreTestBase {
    @Override
    Site.Kind kind() {
        return Site.Kind.POSTGRESQL;
    }

    private void raiseAtThirteen(String state, String when) throws SQLException {
        site.execute("CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql"
                + " AS 'BEGIN RAISE ''unlucky'' USING ERRCODE = ''" + state + "''; END'");
        site.execute("CREATE CONSTRAINT TRIGGER unlucky AFTER INSERT OR UPDATE ON transactors_states INITIALLY " + when
                + " FOR EACH ROW WHEN (new.state = '13') EXECUTE FUNCTION refuse()");
    }

    /** Fails a block that keeps running again, which would otherwise outlast the test. */
    private long addThirteen() {
        assertThat(accounts.runs).hasValueLessThan(20);
        return accounts.add("b", 13 - accounts.get("b"));
    }

    @ParameterizedTest
    @CsvSource({"53100,IMMEDIATE,false", "53100,DEFERRED,true", "58030,DEFERRED,false", "XX001,IMMEDIATE,true"})
    void theBlockAtFaultFailsAloneAndLeavesNoMarker(String state, String when, boolean keysExist) throws Exception {
        SqlStore store = site.openSender(accounts);
        raiseAtThirteen(state, when);
        List.of("a", "b").forEach(key -> accounts.call(key, keysExist ? new Accounts.Add(1) : new Accounts.Get()));
        CountDownLatch resume = stall(store);
        Task<Long> refused = start(() -> atomic(this::addThirteen)).queued();
        Task<Long> other = start(() -> accounts.add("a", 1)).queued();
        resume.countDown();

        assertThat(refused.failure()).isInstanceOf(CommitFailedException.class).hasMessageContaining("unlucky");
        assertThat(other.get()).isEqualTo(keysExist ? 2 : 1);
        assertThat(site.rows("transactors_commits WHERE NOT committed")).isZero();
    }

    @ParameterizedTest
    @ValueSource(strings = {"IMMEDIATE", "DEFERRED"})
    void aBlockWithSqlOfItsOwnFailsToo(String when) throws Exception {
        SqlStore store = site.openSender(accounts);
        raiseAtThirteen("53100", when);

        assertThatThrownBy(() -> atomic(() -> {
                    Site.execute(store.database().connection(), "SELECT 1");
                    addThirteen();
                }))
                .isInstanceOf(CommitFailedException.class)
                .hasStackTraceContaining("unlucky");
    }
}
