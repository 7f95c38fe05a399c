package io.transactors.durable.contract;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.durable.FailedRequest;
import io.transactors.durable.StoreOptions;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Timers. */
public abstract class TimerContract extends Fixture {
    private final StoreSite stores;

    protected TimerContract(StoreSite stores) {
        this.stores = stores;
    }

    private static final Duration DAY = Duration.ofDays(1);

    @Test
    public void aTimerWaitsForItsDelayAndSurvivesTheStore() throws Exception {
        long began = System.currentTimeMillis();
        try (OpenedStore sender = stores.openSender(journals)) {
            journals.schedule("j", "far", DAY, "far");
            journals.scheduleAt("j", "far too", Instant.now().plus(DAY), "far");
            assertThat(sender.backlog()).isZero();
            journals.scheduleAt("j", "past", Instant.MIN, "past");
            assertThat(sender.backlog()).isOne();
            journals.schedule("j", "soon", Duration.ofMillis(400), "soon");
        }
        OpenedStore store = stores.open(journals);
        await(() -> journals.read("j").contains("soon"));
        assertThat(System.currentTimeMillis() - began).isGreaterThanOrEqualTo(400);
        assertThat(journals.read("j")).containsExactly("past", "soon");
        drain(store);
    }

    @Test
    public void aTimerReplacesOnlyThatKeysTimerOfThatName() throws Exception {
        try (OpenedStore sender = stores.openSender(journals)) {
            journals.schedule("j", "t", Duration.ZERO, "replaced");
            journals.schedule("k", "t", Duration.ZERO, "other key");
            journals.schedule("j", "u", Duration.ZERO, "cancelled");
            atomic(() -> {
                journals.cancel("j", "t");
                journals.schedule("j", "t", Duration.ZERO, "new");
                journals.cancel("j", "u");
                journals.cancel("j", "never set");
            });
        }
        drain(stores.open(journals));
        assertThat(journals.read("j")).containsExactly("new");
        assertThat(journals.read("k")).containsExactly("other key");
    }

    @Test
    public void aTimerCanSetItselfAgain() throws Exception {
        OpenedStore store = stores.open(accounts);
        Accounts.Run tick = accounts.script(self -> {
            self.set(self.state() + 1);
            if (self.state() < 5) {
                accounts.schedule(self.key(), "tick", Duration.ZERO, new Accounts.Run("script 0"));
            }
        });
        accounts.schedule("a", "tick", Duration.ZERO, tick);
        drain(store);
        assertThat(accounts.get("a")).isEqualTo(5);
    }

    @Test
    public void aCancelOrAReplacementDeletesTheLetterThatATimerHasBecome() throws Exception {
        OpenedStore store = stores.open(StoreOptions.defaults().retryDelays(), accounts);
        List.of("cancelled", "replaced", "kept")
                .forEach(name ->
                        accounts.schedule("a", name, Duration.ZERO, new Accounts.Add(name.equals("kept") ? -1 : -10)));
        await(() -> store.deadLetters(10).size() == 3);
        List<FailedRequest> letters = store.deadLetters(10);
        accounts.cancel("a", "cancelled");
        accounts.schedule("a", "replaced", DAY, new Accounts.Get());
        accounts.add("a", 100);
        assertThat(store.deadLetters(10)).hasSize(1);
        letters.forEach(store::redeliver);
        drain(store);
        assertThat(accounts.get("a")).isEqualTo(99);
    }

    @Test
    public void aCancelEndsAFailingTimerAndItsKeyGoesOn() throws Exception {
        OpenedStore store = stores.open(StoreOptions.defaults().retryDelays(DAY), accounts);
        accounts.schedule("a", "t", Duration.ZERO, new Accounts.Add(-1));
        await(() -> stores.stats().failedTries() == 1);
        accounts.send("a", new Accounts.Add(5));
        accounts.cancel("a", "t");
        drain(store);
        assertThat(accounts.get("a")).isEqualTo(5);
    }

    @Test
    public void aHandlerSetsAndCancelsTheTimersOfAnyKey() throws Exception {
        OpenedStore store = stores.open(accounts, journals);
        List<String> keys = List.of("a", "b", "c", "d", "e");
        Accounts.Run set = accounts.script(self -> keys.forEach(key -> {
            journals.schedule(key, "soon", Duration.ofMillis(20), "soon");
            journals.schedule(key, "cancelled", Duration.ZERO, "cancelled");
            journals.cancel(key, "cancelled");
        }));
        accounts.send("a", set);
        for (String key : keys) {
            await(() -> !journals.read(key).isEmpty());
        }
        drain(store);
        assertThat(keys).allSatisfy(key -> assertThat(journals.read(key)).containsExactly("soon"));
    }
}
