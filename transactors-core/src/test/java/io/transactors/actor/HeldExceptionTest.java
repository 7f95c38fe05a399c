package io.transactors.actor;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.testing.Actors.awaitTrue;
import static io.transactors.testing.Actors.compute;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.collection.TMap;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Validation;
import io.transactors.stm.Stm;
import io.transactors.stm.TransactionInterruptedException;
import io.transactors.stm.TransactionTimeoutException;
import io.transactors.testing.Actors.Task;
import io.transactors.testing.OpenBlock;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** An exception waits for the tentative messages that it may rest on. */
class HeldExceptionTest {
    private final Mailbox<Integer> ids = new Mailbox<>();
    private final Mailbox<String> replies = new Mailbox<>();
    private final TMap<Integer, String> jobs = new TMap<>();
    private final AtomicInteger throwsSoFar = new AtomicInteger();

    private String jobOf(int id) {
        String job = jobs.get(id);
        if (job == null) {
            throwsSoFar.incrementAndGet();
            throw new IllegalStateException("no job " + id);
        }
        return job;
    }

    private Task<String> heldWorker() {
        Task<String> worker = compute(() -> atomic(() -> jobOf(ids.receive())));
        awaitTrue("the exception", () -> throwsSoFar.get() > 0);
        return worker.awaitBlocked();
    }

    @Test
    void itIsDroppedIfTheSendersCommitMakesAReadStale() {
        OpenBlock sender = OpenBlock.after(() -> {
            jobs.put(1, "sweep");
            ids.send(1);
        });
        Task<String> worker = heldWorker();
        sender.commit();
        assertThat(worker.join()).isEqualTo("sweep");
    }

    @Test
    void itIsDroppedIfTheSenderRollsBack() {
        jobs.put(2, "mop");
        OpenBlock sender = OpenBlock.after(() -> ids.send(1));
        Task<String> worker = heldWorker();
        sender.rollBack();
        ids.send(2);
        assertThat(worker.join()).isEqualTo("mop");
    }

    @Test
    void itIsThrownOnceTheSenderHasCommittedAndTheMessageStays() {
        OpenBlock sender = OpenBlock.after(() -> ids.send(1));
        Task<String> worker = heldWorker();
        sender.commit();
        assertThat(worker.failure()).hasMessage("no job 1");
        assertThat(throwsSoFar).hasValue(1);
        assertThat(ids.receive(Duration.ZERO)).contains(1);
    }

    @Test
    void itWaitsForEverySender() {
        OpenBlock first = OpenBlock.after(() -> ids.send(1));
        OpenBlock second = OpenBlock.after(() -> ids.send(2));
        OpenBlock worker = OpenBlock.start(() -> {
            if (ids.receive() + ids.receive() == 3) {
                jobOf(3);
            }
        });
        awaitTrue("the exception", () -> throwsSoFar.get() > 0);
        first.commit();
        worker.task().awaitBlocked();
        second.rollBack();
        ids.send(5);
        worker.commit();
        assertThat(worker.runs()).isEqualTo(2);
    }

    @Test
    void itIsThrownIfTheSenderWaitsForTheThrowersAnswer() {
        OpenBlock sender = OpenBlock.start(() -> {
            ids.send(1);
            replies.receive();
        });
        assertThatThrownBy(() -> atomic(() -> jobOf(ids.receive()))).hasMessage("no job 1");
        replies.send("sorry");
        sender.commit();
        assertThat(sender.runs()).isOne();
    }

    @Test
    void itIsThrownIfTheSenderDependsOnTheThrower() {
        OpenBlock sender = OpenBlock.start(() -> {
            ids.send(1);
            replies.receive();
        });
        assertThatThrownBy(() -> atomic(() -> {
                    int id = ids.receive();
                    replies.send("taken");
                    sender.awaitWork();
                    jobOf(id);
                }))
                .hasMessage("no job 1");
        replies.send("real");
        sender.commit();
        assertThat(sender.runs()).isEqualTo(2);
    }

    @Test
    void anExceptionFromAPredicateIsHeldToo() {
        jobs.put(2, "mop");
        OpenBlock sender = OpenBlock.after(() -> ids.send(1));
        Task<Integer> worker =
                compute(() -> atomic(() -> ids.receive(id -> jobOf(id).equals("mop"))));
        awaitTrue("the exception", () -> throwsSoFar.get() > 0);
        worker.awaitBlocked();
        sender.rollBack();
        ids.send(2);
        assertThat(worker.join()).isEqualTo(2);
    }

    @Test
    void theHoldEndsOnAnInterruptAndAtTheTimeout() {
        OpenBlock sender = OpenBlock.after(() -> ids.send(1));
        Task<String> worker = heldWorker();
        worker.thread().interrupt();
        assertThat(worker.failure()).isInstanceOf(TransactionInterruptedException.class);
        assertThatThrownBy(() -> Stm.options().timeout(Duration.ofMillis(20)).atomic(() -> jobOf(ids.receive())))
                .isInstanceOf(TransactionTimeoutException.class);
        sender.rollBack();
    }

    @Test
    void itIsDroppedIfASenderCommitsRowsBetweenTheQueryAndTheThrow() {
        AtomicBoolean rowExists = new AtomicBoolean();
        OpenBlock sender = OpenBlock.after(() -> ids.send(1));
        int id = atomic(() -> {
            int received = ids.receive();
            Validation.pin(Txn.required("a query")); // as taking a database connection does
            if (!rowExists.getAndSet(true)) {
                sender.commit();
                throw new IllegalStateException("no row " + received);
            }
            return received;
        });
        assertThat(id).isOne();
    }
}
