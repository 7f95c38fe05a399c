package io.transactors.durable.contract;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.durable.DurableServer;
import io.transactors.durable.Self;
import io.transactors.durable.StoreOptions;
import io.transactors.stm.CallFailedException;
import java.util.List;
import org.junit.jupiter.api.Test;

/** An old and a new version of one server share a store. */
@SuppressWarnings("SameNameButDifferent") // the versions meet by their names
public abstract class UpgradeContract extends Fixture {
    private final StoreSite stores;

    protected UpgradeContract(StoreSite stores) {
        this.stores = stores;
    }

    static final class Old extends DurableServer<Old.State, Old.Request, Long> {
        record State(long count) {}

        sealed interface Request {}

        record Add(long amount) implements Request {}

        record AddTo(String key) implements Request {}

        Old() {
            super("counter", new State(0));
        }

        @Override
        protected String partition(String key) {
            return key.endsWith("new field") ? "shared" : key;
        }

        @Override
        protected Long handle(Self<State> self, Request request) {
            if (request instanceof Add add) {
                self.set(new State(self.state().count() + add.amount()));
                return self.state().count();
            }
            return call(((AddTo) request).key(), new Add(1));
        }
    }

    static final class New extends DurableServer<New.State, New.Request, New.State> {
        record State(long count, String label) {}

        sealed interface Request {}

        record Add(long amount) implements Request {}

        record AddTo(String key) implements Request {}

        record Label(String label) implements Request {}

        New() {
            super("counter", new State(0, null));
        }

        @Override
        protected String partition(String key) {
            return key.endsWith("new field") ? "shared" : key;
        }

        @Override
        protected State handle(Self<State> self, Request request) {
            if (request instanceof Add add) {
                self.set(new State(
                        self.state().count() + add.amount(), self.state().label()));
            } else if (request instanceof Label label) {
                self.set(new State(
                        self.state().count(), label.label() + self.state().count()));
            } else {
                call(((AddTo) request).key(), new Add(1));
            }
            return self.state();
        }
    }

    private static final StoreOptions ONE_TRY = StoreOptions.defaults().retryDelays();

    private final Old old = new Old();
    private final New upgraded = new New();

    /** Closes an old JVM if the new one cannot take its requests otherwise. */
    protected abstract void retire(OpenedStore old);

    @Test
    public void whatAnOldJvmDoesNotUnderstandIsReportedAndLeftForANewOne() throws Exception {
        try (OpenedStore first = stores.open(upgraded)) {
            upgraded.call("new field", new New.Label("x"));
            upgraded.call("unused field", new New.Add(1));
        }
        OpenedStore sender = stores.openSender(upgraded, journals);
        atomic(() -> {
            upgraded.send("new type", new New.Add(1));
            upgraded.send("new type", new New.Label("after "));
            upgraded.send("new type", new New.Add(1));
            upgraded.send("new field", new New.Add(1));
            upgraded.send("calls new field", new New.AddTo("new field"));
            upgraded.send("unused field", new New.Add(1));
            journals.send("new server", "x");
        });
        OpenedStore oldStore = stores.open(ONE_TRY, old);
        List<String> left = List.of("'new type'", "'new field'", "'calls new field'", "'new server'");
        await(() ->
                left.stream().noneMatch(key -> warningsAbout(" to key " + key).isEmpty()) && oldStore.backlog() == 5);
        assertThat(String.join("\n", warnings()))
                .contains("key 'new type'", "Label", "key 'calls new field'", "label", "'counter'", "server 'journal'");
        assertThat(old.call("unused field", new Old.Add(1))).isEqualTo(3);
        assertThatThrownBy(() -> old.call("new field", new Old.Add(1)))
                .isInstanceOf(CallFailedException.class)
                .hasMessageContaining("key 'new field'");

        sender.close();
        OpenedStore newStore = stores.open(ONE_TRY, upgraded, journals);
        retire(oldStore);
        drain(newStore);
        assertThat(newStore.deadLetters(1)).isEmpty();
        assertThat(upgraded.call("new type", new New.Add(0))).isEqualTo(new New.State(2, "after 1"));
        assertThat(upgraded.call("new field", new New.Add(0))).isEqualTo(new New.State(2, "x0"));
    }

    @Test
    public void aHandlerThatCatchesAnUnreadableStateDoesNotConsumeItsRequest() throws Exception {
        try (OpenedStore first = stores.open(upgraded)) {
            upgraded.call("new field", new New.Label("x"));
        }
        Accounts.Run catching = accounts.script(self -> {
            try {
                old.call("new field", new Old.Add(1));
            } catch (CallFailedException refused) {
                self.set(1L);
            }
        });
        OpenedStore store = stores.open(ONE_TRY, old, accounts);
        accounts.send("shared:catcher", catching);
        await(() -> !warningsAbout("catcher").isEmpty() || store.backlog() == 0);

        await(() -> store.backlog() <= 1);
        assertThat(store.backlog()).isOne();
        assertThat(accounts.get("shared:catcher")).isZero();
    }
}
