package io.transactors.durable;

import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.durable.contract.Accounts;
import io.transactors.durable.internal.lane.Lane;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TimerTest extends Contract {
    private static final Duration DAY = Duration.ofDays(1);

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aTimerThatIsCancelledOrReplacedWhileItsHandlerRunsHasNoEffect(boolean replace) throws Exception {
        Gate gate = new Gate();
        SqlStore store = site.open(accounts);
        site.openSender(elsewhere);
        accounts.schedule("a", "t", Duration.ZERO, accounts.script(self -> {
            gate.pass();
            self.set(100L);
        }));
        gate.reached.await();
        if (replace) {
            elsewhere.schedule("a", "t", DAY, new Accounts.Add(1000));
        } else {
            elsewhere.cancel("a", "t");
        }
        gate.open.countDown();
        accounts.send("a", new Accounts.Add(1));
        drain(store);
        assertThat(accounts.get("a")).isOne();
        assertThat(site.rows("transactors_requests")).isEqualTo(replace ? 1 : 0);
    }

    @Test
    void aCancelBeatsTheHandlerThatFollowsItInOneSharedCommit() throws Exception {
        Gate gate = new Gate();
        AtomicReference<Thread> handler = new AtomicReference<>();
        SqlStore store = site.open(accounts, journals);
        accounts.schedule("a", "t", Duration.ZERO, accounts.script(self -> {
            self.state();
            handler.set(Thread.currentThread());
            gate.pass();
            self.set(100L);
        }));
        gate.reached.await();
        CountDownLatch resume = stall(store);
        Task<Boolean> cancel = startAction(() -> accounts.cancel("a", "t")).queued();
        gate.open.countDown();
        await(() -> LockSupport.getBlocker(handler.get()) instanceof Lane);
        resume.countDown();
        cancel.get();
        assertThat(accounts.get("a")).isZero();
    }

    @Test
    void aHandlerCancelsADueTimerThatWaitsBehindIt() throws Exception {
        Accounts.Run cancel = accounts.script(self -> accounts.cancel("a", "t"));
        try (SqlStore sender = site.openSender(accounts)) {
            accounts.send("a", cancel);
            accounts.schedule("a", "t", Duration.ZERO, new Accounts.Add(100));
            sender.store.link().writer().call(tables -> tables.fireTimers(1));
            accounts.send("a", new Accounts.Add(1));
        }
        drain(site.open(accounts));
        assertThat(accounts.get("a")).isOne();
    }

    @Test
    void aCancelOrAReplacementAlsoEndsATimerThatHasFailed() throws Exception {
        SqlStore store = site.open(StoreOptions.defaults().retryDelays(), accounts);
        List<String> names = List.of("cancelled", "replaced", "redelivered and cancelled", "kept");
        names.forEach(
                name -> accounts.schedule("a", name, Duration.ZERO, new Accounts.Add(name.equals("kept") ? -1 : -10)));
        await(() -> store.deadLetters(10).size() == 4);
        List<FailedRequest> letters = store.deadLetters(10);
        store.close();
        SqlStore sender = site.openSender(accounts);
        accounts.add("a", 100);

        accounts.cancel("a", "cancelled");
        accounts.schedule("a", "replaced", Duration.ofDays(1), new Accounts.Get());
        assertThat(sender.deadLetters(10)).hasSize(2);
        letters.forEach(sender::redeliver);
        accounts.cancel("a", "redelivered and cancelled");
        drain(site.open(elsewhere));

        assertThat(accounts.get("a")).isEqualTo(99);
    }
}
