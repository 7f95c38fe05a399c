package io.transactors.durable;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.beforeCommit;
import static io.transactors.stm.Stm.retry;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.stm.ConnectionFailedException;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.Test;

class DeadLetterTest extends Contract {
    private static final StoreOptions ONE_TRY = StoreOptions.defaults().retryDelays();

    @Test
    void aFailingRequestIsTriedWhileLaterOnesWaitAndThenBecomesALetter() throws Exception {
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
        SqlStore store = site.open(
                StoreOptions.defaults()
                        .retryDelays(Duration.ofMillis(10), Duration.ofMillis(20))
                        .onDeadLetter(told::add),
                accounts);
        atomic(() -> {
            accounts.send("a", new Accounts.Add(1));
            accounts.send("a", failing);
            accounts.send("a", later);
        });
        drain(store);
        assertThat(events).containsExactly("try", "try", "try", "later");
        assertThat(ids).hasSize(1);
        assertThat(accounts.get("a")).isOne();
        FailedRequest letter = told.take();
        assertThat(store.deadLetters(10)).containsExactly(letter).allSatisfy(stored -> {
            assertThat(stored.server()).isEqualTo("account");
            assertThat(stored.key()).isEqualTo("a");
            assertThat(stored.request()).isEqualTo("{\"@type\":\"Run\",\"script\":\"script 0\"}");
            assertThat(stored.failure()).contains("outer", "IOException: inner \0");
        });
        assertThat(warnings())
                .singleElement()
                .asString()
                .contains("key 'a'", "'account'", "inner")
                .doesNotContain("\n");
        assertThat(statsOfFirstStore().failedTries()).isEqualTo(3);
        assertThat(statsOfFirstStore().deadLetters()).isOne();
    }

    @Test
    void aPauseBetweenTriesIsStored() throws Exception {
        try (SqlStore store = site.open(StoreOptions.defaults().retryDelays(Duration.ofDays(2)), accounts)) {
            accounts.send("a", new Accounts.Add(-1));
            await(() -> statsOfFirstStore().failedTries() == 1);
        }
        SqlStore store = site.open(ONE_TRY, elsewhere);
        elsewhere.send("a", new Accounts.Add(5));
        elsewhere.send("b", new Accounts.Add(5));
        await(() -> store.backlog() == 2);
        store.close();
        assertThat(elsewhere.runs).hasValue(1);
        assertThat(site.rows("transactors_letters")).isZero();
    }

    @Test
    void retriesErrorsInterruptsAndFailingHooksAreFailuresOfTheirRequestAlone() throws Exception {
        SqlStore store = site.open(ONE_TRY, accounts);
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
    void aLetterIsRedeliveredAtMostOnceAndNeverAfterDiscard() throws Exception {
        SqlStore store = site.open(ONE_TRY, accounts);
        SqlStore second = site.openSender(elsewhere);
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
        SqlStore unrelated = site.open(ONE_TRY.tablePrefix("other_"));
        assertThatThrownBy(() -> unrelated.discard(letters.get(0))).isInstanceOf(IllegalArgumentException.class);
    }

    @Test
    void aRedeliveredRequestKeepsItsIdAndMakesANewLetter() throws Exception {
        List<String> ids = new CopyOnWriteArrayList<>();
        SqlStore store = site.open(ONE_TRY, accounts);
        accounts.send("a", accounts.script(self -> {
            ids.add(self.requestId().orElseThrow());
            throw new IllegalStateException();
        }));
        drain(store);
        FailedRequest first = store.deadLetters(1).get(0);
        store.redeliver(first);
        drain(store);
        store.discard(first);
        assertThat(store.deadLetters(10)).hasSize(1).doesNotContain(first);
        assertThat(ids).hasSize(2).containsOnly(ids.get(0));
    }

    @Test
    void aFailureThatRestsOnAStaleStateMakesNoLetter() throws Exception {
        SqlStore store = site.open(ONE_TRY, accounts);
        site.openSender(elsewhere);
        accounts.get("funds");
        elsewhere.add("funds", 10);
        accounts.send("a", accounts.script(self -> accounts.add("funds", -10)));
        drain(store);
        assertThat(store.deadLetters(1)).isEmpty();
        assertThat(elsewhere.get("funds")).isZero();
    }

    @Test
    void aHandlersOwnOutageIsReportedAndInTheEndItsFailure() throws Exception {
        StoreOptions options = StoreOptions.defaults().retryDelays();
        options.settings.outagePatienceNanos = 0;
        SqlStore store = site.open(options, accounts);
        Accounts.Run failing = accounts.script(self -> {
            throw new ConnectionFailedException("another database", new IOException());
        });
        atomic(() -> List.of(new Accounts.Add(1), failing, new Accounts.Add(1))
                .forEach(request -> accounts.send("a", request)));
        drain(store);

        assertThat(accounts.get("a")).isEqualTo(2);
        assertThat(store.deadLetters(10))
                .singleElement()
                .extracting(FailedRequest::failure)
                .asString()
                .contains("another database");
        assertThat(warnings().get(0)).contains("key 'a'", "its key waits", "another database");
    }
}
