package io.transactors.durable;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.stm.CallFailedException;
import io.transactors.stm.DeadlockException;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class StateTest extends Contract {
    @Test
    void aStateOutlivesItsStoreAndResetFreesIt() throws Exception {
        try (SqlStore first = site.open(accounts)) {
            assertThat(accounts.get("a")).isZero();
            accounts.add("a", 5);
            accounts.add("b", 7);
        }
        SqlStore store = site.open(accounts);
        assertThat(accounts.get("a")).isEqualTo(5);
        assertThat(accounts.call("a", new Accounts.Reset())).isZero();
        atomic(() -> accounts.add("b", 1 + accounts.get("never written")));
        assertThat(store.keys(accounts, null, 10)).containsExactly("b");
        assertThat(site.rows("transactors_states")).isOne();
    }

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
    void aChangeInPlaceReachesNeitherTheStoreNorTheCache() {
        site.open(journals);
        journals.call("j", "one");
        journals.read("j").add("smuggled");
        assertThat(journals.read("j")).containsExactly("one");
    }

    @Test
    void selfWorksOnlyDuringItsRequest() {
        site.open(accounts);
        AtomicReference<Self<Long>> kept = new AtomicReference<>();
        Accounts.Run keeping = accounts.script(self -> {
            kept.set(self);
            assertThat(self.key()).isEqualTo("a");
            assertThat(self.requestId()).isEmpty();
            assertThat(start(self::state).failure()).isInstanceOf(IllegalStateException.class);
        });
        atomic(() -> {
            accounts.call("a", keeping);
            assertThatThrownBy(() -> kept.get().set(1L))
                    .isInstanceOf(IllegalStateException.class)
                    .hasMessageContaining("'a'");
        });
        assertThatThrownBy(() -> kept.get().state()).isInstanceOf(IllegalStateException.class);
    }

    @Test
    void aHandlerCannotCallItsOwnKey() {
        site.open(accounts);
        Accounts.Run back = accounts.script(self -> accounts.add("a", 1));
        Accounts.Run forth = accounts.script(self -> accounts.call("b", back));
        assertThatThrownBy(() -> accounts.call("a", forth))
                .isInstanceOf(DeadlockException.class)
                .hasMessageContaining("key 'a'");
    }

    @Test
    void keysAreComparedExactlyAndListedInOrder() throws Exception {
        SqlStore store = site.open(accounts, journals);
        List<String> keys = List.of(
                "",
                "\0",
                "'; DROP TABLE transactors_states; --",
                "A",
                "a",
                "a\0",
                "a ",
                "a/b",
                "e\u0301",
                "\u00e9",
                "\uffff",
                "\ud83d\ude00".repeat(128));
        for (int i = 0; i < keys.size(); i++) {
            accounts.send(keys.get(i), new Accounts.Add(i + 1));
        }
        journals.call("other server", "x");
        drain(store);
        for (int i = 0; i < keys.size(); i++) {
            assertThat(accounts.get(keys.get(i))).isEqualTo(i + 1);
        }
        assertThat(store.keys(accounts, null, 5)).isEqualTo(keys.subList(0, 5));
        assertThat(store.keys(accounts, "a", 50)).isEqualTo(keys.subList(5, keys.size()));
    }

    @Test
    void whatCannotBeStoredExactlyIsRefusedBeforeAnythingIsWritten() throws Exception {
        SqlStore store = site.open(accounts, journals);
        String largest = "x".repeat(900_000 - "[\"\"]".length());
        List<Runnable> refused = List.of(
                () -> accounts.add("x".repeat(513), 1),
                () -> accounts.add("\u00e9".repeat(257), 1),
                () -> accounts.send("half \ud83d", new Accounts.Add(1)),
                () -> accounts.cancel("a", "half \ude00"),
                () -> accounts.schedule("a", "t", Duration.ofMillis(-1), new Accounts.Add(1)),
                () -> accounts.schedule("a", "t", Duration.ofSeconds(Long.MAX_VALUE), new Accounts.Add(1)),
                () -> accounts.scheduleAt("a", "t", Instant.MAX, new Accounts.Add(1)),
                () -> journals.send("j", largest + "xxx"),
                () -> journals.call("j", largest + "x"));
        refused.forEach(operation -> assertThatThrownBy(operation::run).isInstanceOf(IllegalArgumentException.class));
        assertThatThrownBy(() -> accounts.send("a", null))
                .isInstanceOf(NullPointerException.class)
                .hasMessageContaining("'a'");
        assertThat(site.rows("transactors_states") + site.rows("transactors_requests"))
                .isZero();

        journals.send("j", largest);
        drain(store);
        store.close();
        site.open(journals);
        assertThat(journals.read("j")).containsExactly(largest);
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
}
