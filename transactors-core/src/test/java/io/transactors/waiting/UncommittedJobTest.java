package io.transactors.waiting;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.testing.Actors.await;
import static io.transactors.waiting.Stage.bounded;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.actor.ActorOptions;
import io.transactors.actor.Address;
import io.transactors.actor.Mailbox;
import io.transactors.actor.Server;
import io.transactors.collection.TMap;
import io.transactors.stm.TLong;
import io.transactors.sync.SyncQueue;
import io.transactors.testing.Actors.Task;
import io.transactors.testing.OpenBlock;
import io.transactors.waiting.Stage.Account;
import io.transactors.waiting.Stage.Ask;
import io.transactors.waiting.Stage.Worker;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A worker that cannot find a job yet throws. That gets out only if the job's producer needs the worker's answer. */
class UncommittedJobTest extends OnStage {
    private final TMap<Long, String> jobs = new TMap<>();
    private final TLong done = TLong.of(0);
    private final Account ids = new Account(0);

    private void carryOut(long id) {
        if (jobs.remove(id) == null) {
            throw new IllegalStateException("There is no job " + id);
        }
        done.add(1);
    }

    private void submit(long id, Address<Long> worker) {
        jobs.put(id, "job");
        worker.send(id);
    }

    private void submitThirtySixInPairs(Style style, Address<Long> worker) {
        stage.clients(6, producer -> {
            for (int round = 0; round < 3; round++) {
                long first = 6L * producer + 2L * round;
                style.run(() -> {
                    submit(first, worker);
                    submit(first + 1, worker);
                });
            }
        });
    }

    private void assertDone(Worker<Long> worker, long count) {
        worker.finish();
        assertThat(done.get()).isEqualTo(count);
        assertThat(jobs).isEmpty();
    }

    @ParameterizedTest
    @EnumSource
    void sixProducersOfPairsGetAllTheirJobsDone(Style style) {
        Worker<Long> worker = stage.worker(bounded(4), own -> atomic(() -> carryOut(own.take())));
        submitThirtySixInPairs(style, worker);
        assertDone(worker, 36);
    }

    @Test
    void soTheyDoThroughADispatcher() {
        Worker<Long> worker = stage.worker(bounded(2), own -> atomic(() -> carryOut(own.take())));
        Worker<Long> dispatcher = stage.worker(bounded(4), own -> atomic(() -> worker.send(own.take())));
        submitThirtySixInPairs(Style.PLAIN, dispatcher);
        dispatcher.finish();
        assertDone(worker, 36);
    }

    @Test
    void soTheyDoIfTheWorkerLeavesTheJobToAServer() {
        Server<Long, Boolean> machine = Stage.server(id -> {
            carryOut(id);
            return true;
        });
        Worker<Long> worker = stage.worker(bounded(4), own -> atomic(() -> machine.call(own.take())));
        submitThirtySixInPairs(Style.PLAIN, worker);
        assertDone(worker, 36);
    }

    @ParameterizedTest
    @EnumSource
    void soTheyDoIfProducersAndWorkerUseOneIdServer(Style style) {
        Worker<Long> worker = stage.worker(
                bounded(4),
                own -> atomic(() -> {
                    long id = own.take();
                    ids.call(0L);
                    carryOut(id);
                }));
        stage.clients(6, producer -> {
            for (int round = 0; round < 3; round++) {
                style.run(() -> {
                    submit(ids.call(1L), worker);
                    submit(ids.call(1L), worker);
                });
            }
        });
        assertDone(worker, 36);
    }

    @Test
    void aProducerThatQueuesForTheWorkersServerDoesNotLetTheExceptionOut() {
        CountDownLatch holds = new CountDownLatch(1);
        Worker<Long> worker = stage.worker(
                ActorOptions.defaults(),
                own -> atomic(() -> {
                    long id = own.take();
                    ids.call(1L);
                    holds.countDown();
                    carryOut(id);
                }));
        stage.clients(
                1,
                producer -> atomic(() -> {
                    submit(7, worker);
                    await(holds);
                    ids.call(1L);
                }));
        assertDone(worker, 1);
        assertThat(ids.balance.get()).isEqualTo(2);
    }

    @Test
    void norDoesOneThatWaitsForADeskWhichTheWorkerHasAsked() {
        Worker<Ask> desk = stage.ticketDesk("desk");
        Mailbox<Long> forWorker = new Mailbox<>();
        Mailbox<Long> forProducer = new Mailbox<>();
        CountDownLatch holds = new CountDownLatch(1);
        Worker<Long> worker = stage.worker(
                ActorOptions.defaults(),
                own -> atomic(() -> {
                    long id = own.take();
                    Stage.ask(desk, forWorker);
                    holds.countDown();
                    carryOut(id);
                }));
        stage.clients(
                1,
                producer -> atomic(() -> {
                    submit(7, worker);
                    await(holds);
                    Stage.ask(desk, forProducer);
                }));
        assertDone(worker, 1);
    }

    @Test
    void aProducerThatAwaitsTheWorkersAnswerLetsItOut() {
        Mailbox<Long> worker = new Mailbox<>();
        Mailbox<Long> answers = new Mailbox<>();
        Task<Long> producer = stage.start(() -> atomic(() -> {
            submit(7, worker);
            return answers.receive();
        }));
        assertThat(stage.run(() -> atomic(() -> carryOut(worker.receive()))).failure())
                .hasMessage("There is no job 7");
        answers.send(0L);
        assertThat(producer.join()).isZero();
    }

    @Test
    void aProducerBehindADispatcherThatMeetsTheWorkerKeepsItIn() {
        SyncQueue<Long> handOver = new SyncQueue<>();
        CountDownLatch failed = new CountDownLatch(1);
        Worker<Long> dispatcher = stage.worker(ActorOptions.defaults(), own -> atomic(() -> handOver.put(own.take())));
        Task<Void> worker = stage.run(() -> atomic(() -> {
            long id = handOver.take();
            failed.countDown();
            carryOut(id);
        }));

        OpenBlock producer = OpenBlock.after(() -> submit(7, dispatcher));
        await(failed);
        worker.awaitBlocked();
        Stage.awaitBriefly(new CountDownLatch(1));
        producer.commit();

        worker.join();
        assertDone(dispatcher, 1);
    }
}
