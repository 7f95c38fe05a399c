package io.transactors.durable;

import static io.transactors.stm.Stm.atomic;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.durable.contract.Accounts;
import io.transactors.durable.contract.Journals;
import io.transactors.stm.TLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class OneWayTest extends Contract {
    @Test
    void aJvmClaimsTheKeyThatItHandlesAndLeavesClaimedKeysAlone() throws Exception {
        Gate gate = new Gate();
        Accounts.Run slow = accounts.script(self -> gate.pass());
        SqlStore store = site.open(accounts);
        site.execute("INSERT INTO transactors_claims VALUES (?, 1, ?)", "account/a".getBytes(UTF_8), Long.MAX_VALUE);
        atomic(() -> {
            accounts.send("a", new Accounts.Add(1));
            accounts.send("b", slow);
        });
        gate.reached.await();
        long expiry = site.number("SELECT max(expires_at) FROM transactors_claims WHERE node <> 1");
        await(() -> site.rows("transactors_claims WHERE node <> 1 AND expires_at > " + expiry) == 1);
        gate.open.countDown();
        assertThat(accounts.get("a")).isZero();
        site.execute("UPDATE transactors_claims SET expires_at = 0");
        drain(store);
        assertThat(accounts.get("a")).isOne();
    }

    @Test
    void twoJvmsThatHandleOneRequestApplyItOnce() throws Exception {
        Gate gate = new Gate();
        Accounts.Run forward = accounts.script(self -> {
            gate.pass();
            journals.send("j", "first JVM");
        });
        Journals others = new Journals();
        elsewhere.script(self -> others.send("j", "second JVM"));
        SqlStore first = site.open(accounts, journals);
        accounts.send("a", forward);
        gate.reached.await();
        SqlStore second = site.open(elsewhere, others);
        await(() -> {
            site.execute("UPDATE transactors_claims SET expires_at = 0"); // as if the first JVM were paused
            return !others.read("j").isEmpty();
        });
        gate.open.countDown();
        first.close();
        drain(second);
        assertThat(others.read("j")).containsExactly("second JVM");
    }

    @Test
    void aSlowHandlerHoldsUpOnlyItsKey() throws Exception {
        Gate gate = new Gate();
        Accounts.Run slow = accounts.script(self -> gate.pass());
        SqlStore store = site.open(accounts);
        atomic(() -> {
            accounts.send("a", slow);
            IntStream.range(0, 600).forEach(i -> accounts.send(i % 2 == 0 ? "a" : "k" + i, new Accounts.Add(1)));
        });
        await(() -> store.backlog() == 301);
        assertThat(accounts.add("a", 1000)).isEqualTo(1000);
        gate.open.countDown();
        drain(store);
        assertThat(accounts.get("a")).isEqualTo(1300);
    }

    @Test
    void aHandlersRefsRowsAndConsumptionAreOneCommit() throws Exception {
        SqlStore store = site.open(accounts);
        site.execute("CREATE TABLE seen (n bigint)");
        TLong count = TLong.of(0);
        Accounts.Run record = accounts.script(self -> {
            count.add(1);
            Site.execute(store.database().connection(), "INSERT INTO seen VALUES (?)", count.get());
        });
        atomic(() -> IntStream.range(0, 40).forEach(i -> accounts.send("k" + i % 4, record)));
        drain(store);
        assertThat(count.get()).isEqualTo(40);
        assertThat(site.rows("seen")).isEqualTo(40);
        assertThat(site.number("SELECT count(DISTINCT n) FROM seen")).isEqualTo(40);
        assertThat(store.deadLetters(1)).isEmpty();
    }
}
