package io.transactors.durable.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.durable.Self;
import io.transactors.stm.CallFailedException;
import io.transactors.stm.DeadlockException;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** States and calls. */
public abstract class StateContract extends Fixture {
    private final StoreSite stores;

    protected StateContract(StoreSite stores) {
        this.stores = stores;
    }

    /** In the order of their UTF-8. */
    public static final List<String> ODD_KEYS = List.of(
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

    @Test
    public void aStateOutlivesItsStoreAndResetFreesIt() throws Exception {
        try (OpenedStore first = stores.open(accounts)) {
            assertThat(accounts.get("a")).isZero();
            accounts.add("a", 5);
            accounts.add("b", 7);
        }
        stores.open(accounts);
        assertThat(accounts.get("a")).isEqualTo(5);
        assertThat(accounts.call("a", new Accounts.Reset())).isZero();
        assertThat(accounts.add("b", 1 + accounts.get("never written"))).isEqualTo(8);
        assertThat(stores.states()).isOne();
    }

    @Test
    public void aKeysCallsFromSeveralJvmsTakeEffectOneAtATime() throws Exception {
        stores.open(accounts);
        stores.openSender(elsewhere);
        Set<Long> replies = ConcurrentHashMap.newKeySet();
        inParallel(20, client -> {
            for (int i = 0; i < 3; i++) {
                replies.add((client % 2 == 0 ? accounts : elsewhere).add("a", 1));
            }
        });
        assertThat(replies)
                .hasSameElementsAs(LongStream.rangeClosed(1, 60).boxed().toList());
    }

    @Test
    public void aFailedCallLeavesNothingAndItsCallerGoesOn() throws Exception {
        OpenedStore store = stores.open(accounts, journals);
        Accounts.Run failing = accounts.script(self -> {
            self.set(99L);
            journals.send("j", "undone");
            journals.schedule("j", "t", Duration.ZERO, "undone");
            throw new IOException("checked");
        });
        assertThatThrownBy(() -> accounts.call("p:a", failing))
                .isInstanceOf(CallFailedException.class)
                .hasMessageContaining("checked");
        accounts.call("p:b", accounts.script(self -> {
            accounts.add("p:a", 5);
            assertThatThrownBy(() -> accounts.add("p:a", -6)).hasMessage("overdrawn");
            assertThatThrownBy(() -> accounts.call("p:a", failing)).isInstanceOf(CallFailedException.class);
        }));
        drain(store);
        assertThat(accounts.get("p:a")).isEqualTo(5);
        assertThat(journals.read("j")).isEmpty();
    }

    @Test
    public void selfIsOfNoUseAfterItsRequestOrOnAnotherThread() {
        stores.open(accounts);
        AtomicReference<Self<Long>> kept = new AtomicReference<>();
        accounts.call("a", accounts.script(self -> {
            kept.set(self);
            assertThat(self.key()).isEqualTo("a");
            assertThat(self.requestId()).isEmpty();
            assertThat(start(self::state).failure()).isInstanceOf(IllegalStateException.class);
        }));
        assertThatThrownBy(() -> kept.get().state()).isInstanceOf(IllegalStateException.class);
    }

    @Test
    public void aChangeInPlaceReachesNeitherTheStoreNorTheCache() {
        stores.open(journals);
        journals.call("j", "one");
        journals.read("j").add("smuggled");
        assertThat(journals.read("j")).containsExactly("one");
    }

    @Test
    public void keysAreComparedExactly() throws Exception {
        OpenedStore store = stores.open(accounts, journals);
        for (int i = 0; i < ODD_KEYS.size(); i++) {
            accounts.send(ODD_KEYS.get(i), new Accounts.Add(i + 1));
        }
        journals.call("other server", "x");
        drain(store);
        for (int i = 0; i < ODD_KEYS.size(); i++) {
            assertThat(accounts.get(ODD_KEYS.get(i))).isEqualTo(i + 1);
        }
    }

    @Test
    public void whatCannotBeStoredExactlyIsRefusedBeforeAnythingIsWritten() throws Exception {
        OpenedStore store = stores.open(accounts, journals);
        String largest = "x".repeat(900_000 - "[\"\"]".length());
        List<Runnable> refused = List.of(
                () -> accounts.add("x".repeat(513), 1),
                () -> accounts.add("\u00e9".repeat(257), 1),
                () -> accounts.send("half \ud83d", new Accounts.Add(1)),
                () -> accounts.cancel("a", "half \ude00"),
                () -> accounts.schedule("a", "t", Duration.ofMillis(-1), new Accounts.Add(1)),
                () -> accounts.schedule("a", "t", Duration.ofSeconds(Long.MAX_VALUE), new Accounts.Add(1)),
                () -> accounts.scheduleAt("a", "t", Instant.MAX, new Accounts.Add(1)),
                () -> journals.send("j", largest + "xxx"));
        refused.forEach(operation -> assertThatThrownBy(operation::run).isInstanceOf(IllegalArgumentException.class));
        assertThatThrownBy(() -> accounts.send("a", null))
                .isInstanceOf(NullPointerException.class)
                .hasMessageContaining("'a'");
        assertThat(stores.states() + store.backlog()).isZero();

        journals.send("j", largest);
        drain(store);
        assertThatThrownBy(() -> journals.call("j", "x")).hasMessageContaining("the limit is 900000");
        store.close();
        stores.open(journals);
        assertThat(journals.read("j")).containsExactly(largest);
    }

    @Test
    public void aHandlerCannotCallBackToItsOwnKey() {
        stores.open(accounts);
        Accounts.Run back = accounts.script(self -> assertThatThrownBy(() -> accounts.add("p:a", 1))
                .isInstanceOf(DeadlockException.class)
                .hasMessageContaining("key 'p:a'"));
        assertThat(accounts.call("p:a", accounts.script(self -> accounts.call("p:b", back))))
                .isZero();
        assertThat(accounts.runs).hasValue(2);
    }
}
