package io.transactors.actor;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static io.transactors.stm.Stm.orElse;
import static io.transactors.testing.Actors.spawn;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.insight.Insight;
import io.transactors.stm.DeadlockException;
import io.transactors.stm.Stm;
import io.transactors.stm.TRef;
import io.transactors.testing.Actors;
import io.transactors.testing.Actors.Task;
import io.transactors.testing.OpenBlock;
import io.transactors.testing.Planned;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.Test;

/** A savepoint's rollback takes back a send that another transaction may have used. */
class UndoneSendTest {
    private final Mailbox<String> requests = new Mailbox<>();
    private final Mailbox<String> replies = new Mailbox<>();
    private final TRef<String> got = TRef.of("nothing");
    private final AtomicInteger runs = new AtomicInteger();

    @Test
    void theReceiverRollsBackWholeAndTheSenderGoesOn() {
        OpenBlock receiver = OpenBlock.start(() -> got.set(requests.receive() + ", " + requests.receive()));
        atomic(() -> {
            runs.incrementAndGet();
            requests.send("kept");
            Planned.undo(() -> {
                requests.send("undone");
                receiver.awaitWork();
            });
            requests.send("instead");
        });
        receiver.commit();
        assertThat(got.get()).isEqualTo("kept, instead");
        assertThat(receiver.runs()).isEqualTo(2);
        assertThat(runs).hasValue(1);
    }

    @Test
    void aReceiverThatHasPutTheMessageBackRollsBackTooBecauseItHasSeenIt() {
        OpenBlock receiver = OpenBlock.start(() -> {
            AtomicReference<String> seen = new AtomicReference<>("");
            orElse(
                    () -> {
                        seen.set(requests.receive());
                        check(false);
                    },
                    () -> got.set("saw " + seen.get()));
        });
        atomic(() -> {
            Planned.undo(() -> {
                requests.send("undone");
                receiver.awaitWork();
            });
            requests.send("real");
        });
        receiver.commit();
        assertThat(got.get()).isEqualTo("saw real");
    }

    private void ask(String question) {
        requests.send(question);
        got.set(replies.receive());
    }

    private Task<Void> echoOnce() {
        return spawn(() -> atomic(() -> replies.send(requests.receive())));
    }

    @Test
    void aBlockThatKeepsUndoingAnAnsweredSendGetsADeadlockException() {
        Task<Void> echo = echoOnce();
        assertThatThrownBy(() -> Stm.options().named("fickle").atomic(() -> {
                    runs.incrementAndGet();
                    Planned.undo(() -> ask("undone"));
                }))
                .isInstanceOf(DeadlockException.class)
                .hasMessageContainingAll("fickle", "rolled itself back");
        assertThat(runs).hasValueBetween(2, 10);
        atomic(() -> ask("next"));
        echo.join();
        assertThat(got.get()).isEqualTo("next");
    }

    @Test
    void anExceptionThatLeavesTheSavepointAndTheBlockReachesTheCallerAtOnce() {
        Task<Void> echo = echoOnce();
        Planned.undo(() -> atomic(() -> {
            runs.incrementAndGet();
            ask("undone");
            throw new Planned();
        }));
        assertThat(runs).hasValue(1);
        atomic(() -> ask("next"));
        echo.join();
        assertThat(got.get()).isEqualTo("next");
    }

    /** The worker has ended and waits for the client, who waits for the worker to take a second message. */
    @Test
    void anEarlierSendStillCountsInTheWaitForGraph() {
        Mailbox<String> bin = new Mailbox<>();
        Task<Void> worker = spawn(() -> Stm.options().named("worker").atomic(() -> requests.receive()));
        Task<Void> asker = spawn(() -> Stm.options().named("asker").atomic(() -> {
            requests.send("taken");
            Planned.undo(() -> bin.send("undone"));
            replies.receive();
        }));
        Actors.awaitTrue(
                "the asker's wait for the worker to show",
                () -> Insight.waitGraph().lines().anyMatch(line -> line.matches("block 'asker'.*: block 'worker'.*")));
        replies.send("enough");
        asker.join();
        worker.join();
    }
}
