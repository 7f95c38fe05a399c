package io.transactors.durable.contract;

import static io.transactors.stm.Stm.afterCommit;
import static io.transactors.stm.Stm.afterRollback;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.durable.StoreOptions;
import io.transactors.stm.ClosedException;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.CyclicBarrier;
import org.junit.jupiter.api.Test;

/** Opening and closing. */
public abstract class LifeCycleContract extends Fixture {
    private final StoreSite stores;

    protected LifeCycleContract(StoreSite stores) {
        this.stores = stores;
    }

    @Test
    public void aServerBelongsToOneOpenStore() {
        assertThatThrownBy(() -> accounts.get("a")).isInstanceOf(ClosedException.class);
        OpenedStore store = stores.open(accounts);
        assertThatThrownBy(() -> stores.open(journals, accounts)).isInstanceOf(IllegalStateException.class);
        assertThatThrownBy(() -> journals.read("j")).isInstanceOf(ClosedException.class);
        assertThatThrownBy(() -> stores.open(elsewhere, new Accounts())).isInstanceOf(IllegalArgumentException.class);
        assertThat(accounts.add("a", 1)).isOne();
        store.close();
        store.close();
        assertThatThrownBy(() -> accounts.send("a", new Accounts.Get())).isInstanceOf(ClosedException.class);
        assertThatThrownBy(store::backlog).isInstanceOf(ClosedException.class);
    }

    @Test
    public void manyOpenANewStoreAtOnce() throws Exception {
        CyclicBarrier together = new CyclicBarrier(8);
        inParallel(8, number -> {
            Accounts own = new Accounts();
            together.await();
            stores.openSender(own);
            own.send("a", new Accounts.Add(1));
        });
        drain(stores.open(accounts));
        assertThat(accounts.get("a")).isEqualTo(8);
    }

    @Test
    public void aHandlerThatOutlastsCloseIsNoFailure() throws Exception {
        Gate gate = new Gate();
        CountDownLatch undone = new CountDownLatch(1);
        Accounts.Run stuck = accounts.script(self -> {
            afterRollback(undone::countDown);
            gate.pass();
        });
        OpenedStore store = stores.open(
                StoreOptions.defaults().closeTimeout(Duration.ofMillis(50)).retryDelays(), accounts);
        accounts.send("a", stuck);
        gate.reached.await();
        store.close();
        undone.await();
        elsewhere.script(self -> self.set(7L));
        OpenedStore next = stores.open(elsewhere);
        drain(next);
        assertThat(elsewhere.get("a")).isEqualTo(7);
        assertThat(next.deadLetters(1)).isEmpty();
    }

    @Test
    public void aHandlerThatClosesItsStoreStillCommits() throws Exception {
        OpenedStore store = stores.open(StoreOptions.defaults().closeTimeout(Duration.ofDays(1)), accounts);
        CountDownLatch ran = new CountDownLatch(1);
        accounts.send("a", accounts.script(self -> {
            self.set(7L);
            store.close();
            afterCommit(ran::countDown);
        }));
        ran.await();
        store.close();
        stores.open(elsewhere);
        assertThat(elsewhere.get("a")).isEqualTo(7);
    }
}
