package io.transactors.durable;

import static io.transactors.stm.Stm.atomic;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.durable.contract.Accounts;
import io.transactors.durable.contract.StateContract;
import io.transactors.stm.CallFailedException;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class StateTest extends Contract {
    @Test
    void aKeyThatWasResetAndWrittenAgainIsNotMistakenForItsEarlierSelf() {
        site.open(accounts);
        site.open(elsewhere);
        accounts.add("a", 5);
        elsewhere.call("a", new Accounts.Reset());
        elsewhere.add("a", 9);
        assertThat(accounts.add("a", 1)).isEqualTo(10);
    }

    @Test
    void anExceptionUndoesItsRequestAloneAndReachesTheCaller() {
        SqlStore store = site.openSender(accounts, journals);
        IOException checked = new IOException("checked");
        Accounts.Run failing = accounts.script(self -> {
            self.set(99L);
            journals.send("j", "undone");
            journals.schedule("j", "t", Duration.ZERO, "undone");
            throw checked;
        });
        atomic(() -> {
            accounts.add("a", 5);
            assertThatThrownBy(() -> accounts.add("a", -6)).hasMessage("overdrawn");
            assertThatThrownBy(() -> accounts.call("a", failing))
                    .isInstanceOf(CallFailedException.class)
                    .cause()
                    .isSameAs(checked);
        });
        assertThat(accounts.get("a")).isEqualTo(5);
        assertThat(store.backlog()).isZero();
    }

    @Test
    void selfEndsWithItsRequestThoughTheBlockGoesOn() {
        site.open(accounts);
        AtomicReference<Self<Long>> kept = new AtomicReference<>();
        Accounts.Run keeping = accounts.script(kept::set);
        atomic(() -> {
            accounts.call("a", keeping);
            assertThatThrownBy(() -> kept.get().set(1L))
                    .isInstanceOf(IllegalStateException.class)
                    .hasMessageContaining("'a'");
        });
    }

    @Test
    void theCacheKeepsItsBound() {
        site.open(StoreOptions.defaults().cacheBytes(2000), accounts);
        atomic(() -> IntStream.range(0, 100).forEach(i -> accounts.add("k" + i, i)));
        assertThat(statsOfFirstStore().cachedBytes()).isBetween(1L, 2000L);
        long sum = atomic(() ->
                IntStream.range(0, 100).mapToLong(i -> accounts.get("k" + i)).sum());
        assertThat(sum).isEqualTo(4950);
    }

    @Test
    void keysThatHaveAStateAreListedInOrder() {
        SqlStore store = site.open(accounts, journals);
        List<String> keys = StateContract.ODD_KEYS;
        keys.forEach(key -> accounts.add(key, 1));
        journals.call("other server", "x");
        accounts.add("reset", 1 + accounts.get("never written"));
        accounts.call("reset", new Accounts.Reset());
        assertThat(store.keys(accounts, null, 5)).isEqualTo(keys.subList(0, 5));
        assertThat(store.keys(accounts, "a", 50)).isEqualTo(keys.subList(5, keys.size()));
    }

    @Test
    void damagedBytesGiveAClearErrorForTheirKeyAndSpareTheRest() throws Exception {
        try (SqlStore sender = site.openSender(accounts)) {
            accounts.add("state", 1);
            accounts.send("request", new Accounts.Add(1));
            site.execute("UPDATE transactors_states SET state = ?", (Object) new byte[] {'{', -1});
            site.execute(
                    "UPDATE transactors_requests SET body = ?", (Object) "{\"@type\":\"Add\",\"ce".getBytes(UTF_8));
        }
        SqlStore store = site.open(accounts);
        List.of("state", "request", "sound").forEach(key -> accounts.send(key, new Accounts.Add(5)));
        await(() -> store.backlog() == 1 && warnings().size() == 2);
        assertThatThrownBy(() -> accounts.get("state"))
                .isInstanceOf(CallFailedException.class)
                .hasMessageContainingAll("key 'state'", "damaged");
        assertThat(accounts.get("request") + accounts.get("sound")).isEqualTo(10);
        assertThat(store.deadLetters(10)).singleElement().satisfies(letter -> {
            assertThat(letter.key()).isEqualTo("request");
            assertThat(letter.failure()).contains("damaged");
        });
    }
}
