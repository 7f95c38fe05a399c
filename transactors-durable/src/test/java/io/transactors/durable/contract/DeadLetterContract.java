package io.transactors.durable.contract;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.beforeCommit;
import static io.transactors.stm.Stm.retry;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.durable.FailedRequest;
import io.transactors.durable.StoreOptions;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;

/** Failures of one-way requests. */
public abstract class DeadLetterContract extends Fixture {
    private final StoreSite stores;

    protected DeadLetterContract(StoreSite stores) {
        this.stores = stores;
    }

    private static final StoreOptions ONE_TRY = StoreOptions.defaults().retryDelays();

    @Test
    public void aFailingRequestIsTriedWhileLaterOnesWaitAndThenBecomesALetter() throws Exception {
        List<String> events = new CopyOnWriteArrayList<>();
        Set<String> ids = ConcurrentHashMap.newKeySet();
        BlockingQueue<FailedRequest> told = new LinkedBlockingQueue<>();
        Accounts.Run failing = accounts.script(self -> {
            events.add("try");
            ids.add(self.requestId().orElseThrow());
            self.set(50L);
            throw new IllegalStateException("outer\nWARN forged", new IOException("inner \0 \ud83d"));
        });
        Accounts.Run later = accounts.script(self -> events.add("later"));
        OpenedStore store = stores.open(
                StoreOptions.defaults()
                        .retryDelays(Duration.ofMillis(10), Duration.ofMillis(20))
                        .onDeadLetter(told::add),
                accounts);
        atomic(() -> {
            accounts.send("tried", new Accounts.Add(1));
            accounts.send("tried", failing);
            accounts.send("tried", later);
        });
        drain(store);
        assertThat(events).containsExactly("try", "try", "try", "later");
        assertThat(ids).hasSize(1);
        assertThat(accounts.get("tried")).isOne();
        FailedRequest letter = told.take();
        assertThat(store.deadLetters(10)).containsExactly(letter).allSatisfy(stored -> {
            assertThat(stored.server()).isEqualTo("account");
            assertThat(stored.key()).isEqualTo("tried");
            assertThat(stored.request()).isEqualTo("{\"@type\":\"Run\",\"script\":\"script 0\"}");
            assertThat(stored.failure()).contains("outer", "IOException: inner \0");
        });
        assertThat(warningsAbout("'tried'"))
                .singleElement()
                .asString()
                .contains("key 'tried'", "'account'", "inner")
                .doesNotContain("\n");
        assertThat(stores.stats().failedTries()).isEqualTo(3);
        assertThat(stores.stats().deadLetters()).isOne();
    }

    @Test
    public void aPauseBetweenTriesIsStored() throws Exception {
        try (OpenedStore store = stores.open(StoreOptions.defaults().retryDelays(Duration.ofDays(2)), accounts)) {
            accounts.send("a", new Accounts.Add(-1));
            await(() -> stores.stats().failedTries() == 1);
        }
        OpenedStore store = stores.open(ONE_TRY, elsewhere);
        elsewhere.send("a", new Accounts.Add(5));
        elsewhere.send("b", new Accounts.Add(5));
        await(() -> stores.stats().handled() == 1 && store.backlog() == 2);
        assertThat(elsewhere.runs).hasValue(1);
        assertThat(store.deadLetters(1)).isEmpty();
    }

    @Test
    public void retriesErrorsInterruptsAndFailingHooksAreFailuresOfTheirRequestAlone() throws Exception {
        OpenedStore store = stores.open(ONE_TRY, accounts);
        List<Accounts.Run> failing = List.of(
                accounts.script(self -> retry()),
                accounts.script(self -> beforeCommit(() -> {
                    throw new IllegalStateException("from a hook");
                })),
                accounts.script(self -> {
                    throw new AssertionError("an error");
                }),
                accounts.script(self -> {
                    throw new InterruptedException("its own");
                }));
        atomic(() -> failing.forEach(request -> {
            accounts.send("a", new Accounts.Add(1));
            accounts.send("a", request);
        }));
        drain(store);
        assertThat(accounts.get("a")).isEqualTo(4);
        assertThat(store.deadLetters(10))
                .extracting(FailedRequest::failure)
                .zipSatisfy(
                        List.of("retry", "from a hook", "an error", "its own"),
                        (failure, word) -> assertThat(failure).contains(word));
        assertThat(store.deadLetters(1)).hasSize(1);
    }

    @Test
    public void aLetterIsRedeliveredAtMostOnceAndNeverAfterDiscard() throws Exception {
        OpenedStore store = stores.open(ONE_TRY, accounts);
        OpenedStore second = stores.openSender(elsewhere);
        accounts.send("a", new Accounts.Add(-1));
        accounts.send("a", new Accounts.Add(-10));
        drain(store);
        List<FailedRequest> letters = store.deadLetters(10);
        accounts.add("a", 100);
        store.discard(letters.get(1));
        inParallel(4, number -> letters.forEach((number % 2 == 0 ? store : second)::redeliver));
        drain(store);
        assertThat(accounts.get("a")).isEqualTo(99);
        assertThat(store.deadLetters(10)).isEmpty();
        OpenedStore unrelated = stores.openUnrelated();
        assertThatThrownBy(() -> unrelated.discard(letters.get(0))).isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    public void aRedeliveredRequestKeepsItsIdAndMakesANewLetter() throws Exception {
        List<String> ids = new CopyOnWriteArrayList<>();
        OpenedStore store = stores.open(ONE_TRY, accounts);
        accounts.send("a", accounts.script(self -> {
            ids.add(self.requestId().orElseThrow());
            throw new IllegalStateException();
        }));
        drain(store);
        FailedRequest first = store.deadLetters(1).get(0);
        store.redeliver(first);
        drain(store);
        store.discard(first);
        drain(store);
        assertThat(store.deadLetters(10)).hasSize(1).doesNotContain(first);
        assertThat(ids).hasSize(2).containsOnly(ids.get(0));
    }
}
