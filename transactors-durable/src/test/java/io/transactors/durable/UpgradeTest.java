package io.transactors.durable;

import static io.transactors.stm.Stm.atomic;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.stm.CallFailedException;
import java.util.List;
import org.junit.jupiter.api.Test;

/** An old and a new version of one server share a store. */
@SuppressWarnings("SameNameButDifferent") // the versions meet by their names
class UpgradeTest extends Contract {
    static final class Old extends DurableServer<Old.State, Old.Request, Long> {
        record State(long count) {}

        sealed interface Request {}

        record Add(long amount) implements Request {}

        record AddTo(String key) implements Request {}

        Old() {
            super("counter", new State(0));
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

    @Test
    void whatAnOldJvmDoesNotUnderstandIsReportedAndLeftForANewOne() throws Exception {
        SqlStore sender = site.openSender(upgraded, journals);
        upgraded.call("new field", new New.Label("x"));
        upgraded.call("unused field", new New.Add(1));
        atomic(() -> {
            upgraded.send("new type", new New.Add(1));
            upgraded.send("new type", new New.Label("after "));
            upgraded.send("new type", new New.Add(1));
            upgraded.send("new field", new New.Add(1));
            upgraded.send("calls new field", new New.AddTo("new field"));
            upgraded.send("unused field", new New.Add(1));
            journals.send("new server", "x");
        });
        SqlStore oldStore = site.open(ONE_TRY, old);
        await(() -> warnings().size() == 4 && oldStore.backlog() == 5);
        assertThat(String.join("\n", warnings()))
                .contains("key 'new type'", "Label", "key 'calls new field'", "label", "'counter'", "server 'journal'");
        assertThat(old.call("unused field", new Old.Add(1))).isEqualTo(3);
        assertThatThrownBy(() -> old.call("new field", new Old.Add(1)))
                .isInstanceOf(CallFailedException.class)
                .hasMessageContaining("key 'new field'");

        sender.close();
        drain(site.open(ONE_TRY, upgraded, journals));
        assertThat(oldStore.deadLetters(1)).isEmpty();
        assertThat(upgraded.call("new type", new New.Add(0))).isEqualTo(new New.State(2, "after 1"));
        assertThat(upgraded.call("new field", new New.Add(0))).isEqualTo(new New.State(2, "x0"));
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

    @Test
    void aHandlerThatCatchesAnUnreadableStateDoesNotConsumeItsRequest() throws Exception {
        site.openSender(upgraded);
        upgraded.call("new field", new New.Label("x"));
        Accounts.Run catching = accounts.script(self -> {
            try {
                old.call("new field", new Old.Add(1));
            } catch (CallFailedException refused) {
                self.set(1L);
            }
        });
        SqlStore store = site.open(ONE_TRY, old, accounts);
        accounts.send("a", catching);
        await(() -> !warnings().isEmpty() || store.backlog() == 0);

        assertThat(store.backlog()).isOne();
        assertThat(accounts.get("a")).isZero();
    }
}
