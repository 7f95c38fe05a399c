package io.transactors.waiting;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.options;
import static io.transactors.testing.Actors.LIMIT;
import static io.transactors.testing.Actors.await;
import static io.transactors.testing.Actors.awaitTrue;
import static io.transactors.testing.Actors.elsewhere;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.actor.ActorOptions;
import io.transactors.actor.Mailbox;
import io.transactors.actor.Server;
import io.transactors.stm.TLong;
import io.transactors.sync.Barrier;
import io.transactors.sync.Rendezvous;
import io.transactors.sync.SyncQueue;
import io.transactors.testing.Actors.Task;
import io.transactors.waiting.Stage.Account;
import io.transactors.waiting.Stage.Worker;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongSupplier;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A block that sleeps while it holds a server loses it to those that need it. */
class IdleHolderTest extends OnStage {
    private final Account ids = new Account(0);
    private final Mailbox<Long> jobs = new Mailbox<>();
    private final AtomicInteger idsTaken = new AtomicInteger();

    /** Returns the worker's id and its job. */
    private List<Long> takeAnIdAndThen(LongSupplier job) {
        long id = ids.call(1L);
        idsTaken.incrementAndGet();
        return List.of(id, job.getAsLong());
    }

    private Task<List<Long>> asleep(Callable<List<Long>> worker) {
        Task<List<Long>> task = stage.start(worker);
        awaitTrue("the worker's call", () -> idsTaken.get() > 0);
        return task.awaitBlocked();
    }

    private Task<List<Long>> idleWorker(Style style) {
        return asleep(() -> style.get(() -> takeAnIdAndThen(jobs::receive)));
    }

    private void produce(Style style) {
        stage.run(() -> style.run(() -> jobs.send(ids.call(1L)))).join();
    }

    @ParameterizedTest
    @EnumSource
    void aProducerGetsTheServerOfAWorkerThatAwaitsItsJob(Style style) {
        Task<List<Long>> worker = idleWorker(style);
        produce(style);
        assertThat(worker.join()).containsExactly(2L, 1L);
    }

    @Test
    void soDoesOneThatCallsInOneBlockAndSendsInTheNext() {
        Task<List<Long>> worker = idleWorker(Style.PLAIN);
        stage.run(() -> jobs.send(ids.call(1L))).join();
        assertThat(worker.join()).containsExactly(2L, 1L);
    }

    @Test
    void soDoesTheHandlerOfAOneWayRequest() {
        Task<List<Long>> worker = idleWorker(Style.PLAIN);
        Server<Long, Boolean> producer = Stage.server(step -> {
            jobs.send(ids.call(step));
            return true;
        });
        producer.send(1L);
        assertThat(worker.join()).containsExactly(2L, 1L);
        producer.close();
    }

    @Test
    void soDoesAOneWayRequestToThatServer() {
        Task<List<Long>> worker = idleWorker(Style.PLAIN);
        ids.send(1L);
        awaitTrue("the request to be handled", () -> ids.balance.get() == 1);
        jobs.send(7L);
        assertThat(worker.join()).containsExactly(2L, 7L);
    }

    @Test
    void aWorkerWhoseReceiveHasATimeoutLosesItToo() {
        Task<List<Long>> worker = asleep(() -> atomic(
                () -> takeAnIdAndThen(() -> jobs.receive(LIMIT.multipliedBy(2)).orElseThrow())));
        produce(Style.PLAIN);
        assertThat(worker.join()).containsExactly(2L, 1L);
    }

    @Test
    void soDoesOneThatHasEndedAndDependsOnASleeper() {
        Mailbox<Long> orders = new Mailbox<>();
        Task<Long> manager = stage.start(() -> atomic(() -> {
            orders.send(7L);
            return jobs.receive();
        }));
        Task<List<Long>> worker = asleep(() -> atomic(() -> {
            long order = orders.receive();
            return takeAnIdAndThen(() -> order);
        }));
        produce(Style.PLAIN);
        assertThat(manager.join()).isEqualTo(1);
        assertThat(worker.join()).containsExactly(2L, 7L);
    }

    @Test
    void losingItAgainAndAgainIsNoAttemptAndKeepsNoCallerLonger() {
        Task<List<Long>> worker = asleep(() -> options().maxAttempts(1).atomic(() -> takeAnIdAndThen(jobs::receive)));
        for (long id = 1; id <= 8; id++) {
            int before = idsTaken.get();
            assertThat(stage.start(() -> ids.call(1L)).join()).isEqualTo(id);
            awaitTrue("the worker's next call", () -> idsTaken.get() > before);
        }
        jobs.send(7L);
        assertThat(worker.join()).containsExactly(9L, 7L);
    }

    @Test
    void aPoolOfSuchWorkersGetsThroughItsJobs() {
        Queue<Long> seen = new ConcurrentLinkedQueue<>();
        List<Worker<Long>> pool = Stream.generate(() -> stage.<Long>worker(
                        ActorOptions.defaults(), own -> seen.addAll(atomic(() -> takeAnIdAndThen(own::take)))))
                .limit(4)
                .toList();
        stage.clients(2, producer -> {
            for (int job = 0; job < 12; job++) {
                Worker<Long> worker = pool.get(job % pool.size());
                atomic(() -> worker.send(ids.call(1L)));
            }
        });
        pool.forEach(Worker::finish);
        assertThat(seen.stream().mapToLong(Long::longValue).sorted().toArray())
                .isEqualTo(LongStream.rangeClosed(1, 48).toArray());
    }

    @ParameterizedTest
    @CsvSource({"PLAIN, 2", "TIMED, 2", "NESTED, 2", "EAGER, 2", "PLAIN, 3", "PLAIN, 8"})
    void partiesCallOneServerAndThenMeetAtABarrier(Style style, int parties) {
        Barrier barrier = new Barrier(parties);
        Queue<Long> seen = new ConcurrentLinkedQueue<>();
        stage.clients(parties, party -> {
            for (long round = 0; round < 3; round++) {
                long id = style.get(() -> {
                    long mine = ids.call(1L);
                    barrier.await();
                    return mine;
                });
                assertThat(id).isBetween(round * parties + 1, (round + 1) * parties);
                seen.add(id);
            }
        });
        assertThat(Set.copyOf(seen)).hasSize(3 * parties);
    }

    @Test
    void threeSwapTheirIdsAtARendezvous() {
        Rendezvous<Long> market = new Rendezvous<>(3);
        stage.clients(3, party -> {
            List<Long> all = atomic(() -> {
                long mine = ids.call(1L);
                return Stream.concat(Stream.of(mine), market.swap(mine).stream())
                        .toList();
            });
            assertThat(all).containsExactlyInAnyOrder(1L, 2L, 3L);
        });
    }

    @Test
    void aTakerAndAPutterBothCallItFirst() {
        SyncQueue<Long> queue = new SyncQueue<>();
        Task<List<Long>> taker = asleep(() -> atomic(() -> takeAnIdAndThen(queue::take)));
        stage.run(() -> atomic(() -> queue.put(ids.call(1L)))).join();
        assertThat(taker.join()).containsExactlyInAnyOrder(1L, 2L);
    }

    @Test
    void partiesCallTwoServersInOppositeOrdersAndThenMeet() {
        List<Account> both = List.of(ids, new Account(0));
        Barrier barrier = new Barrier(2);
        stage.clients(
                2,
                party -> atomic(() -> {
                    both.get(party).call(1L);
                    both.get(1 - party).call(1L);
                    barrier.await();
                }));
        assertThat(both).allMatch(account -> account.balance.get() == 2);
    }

    /** Any two of the four may meet, so one that was lent the server can end up in another group than its holder. */
    @Test
    void ofFourPartiesAtABarrierForTwoEachPairHasIdsInARow() {
        Rendezvous<Long> pairs = new Rendezvous<>(2);
        stage.clients(4, party -> {
            List<Long> pair = atomic(() -> {
                long mine = ids.call(1L);
                return List.of(mine, pairs.swap(mine).get(0));
            });
            assertThat(Set.copyOf(pair)).isIn(Set.of(1L, 2L), Set.of(3L, 4L));
        });
    }

    /** Were the server lent to whoever has lost often, each loan would go to a stranger and fail. */
    @Test
    void manyPairsCallItAndThenExchangeMessages() {
        List<Mailbox<Long>> boxes =
                Stream.generate(Mailbox<Long>::new).limit(60).toList();

        stage.clients(boxes.size(), party -> {
            List<Long> pair = atomic(() -> {
                long mine = ids.call(1L);
                boxes.get(party ^ 1).send(mine);
                return List.of(mine, boxes.get(party).receive());
            });
            assertThat(Math.abs(pair.get(0) - pair.get(1))).isEqualTo(1);
        });

        assertThat(ids.balance.get()).isEqualTo(boxes.size());
    }

    @Test
    void manyCallItAndThenMeetInPairs() {
        Barrier pairs = new Barrier(2);
        Runs runs = new Runs(Style.PLAIN);

        stage.clients(
                60,
                party -> runs.run(() -> {
                    ids.call(1L);
                    pairs.await();
                }));

        assertThat(ids.balance.get()).isEqualTo(60);
        runs.assertAtMostForEachCommit(10);
    }

    @Test
    void manyCallItAndThenAskADeskThatHasCalledItFirst() {
        Worker<Stage.Ask> desk = stage.worker(
                ActorOptions.defaults(),
                own -> atomic(() -> {
                    long id = ids.call(1L);
                    own.take().replyTo().send(id);
                }));

        stage.clients(20, party -> {
            Mailbox<Long> own = new Mailbox<>();
            assertThat(atomic(() -> Math.abs(ids.call(1L) - Stage.ask(desk, own))))
                    .isEqualTo(1L);
        });
    }

    @Test
    void aLenderCommitsThoughItsGuestKeepsRollingBack() {
        TLong rival = TLong.of(0);
        Mailbox<Long> answers = new Mailbox<>();
        CountDownLatch holds = new CountDownLatch(1);
        AtomicBoolean answered = new AtomicBoolean();
        Worker<Long> helper = stage.worker(
                ActorOptions.defaults(),
                own -> atomic(() -> {
                    own.take();
                    long id = ids.call(1L);
                    holds.countDown();
                    Stage.awaitBriefly(new CountDownLatch(1));
                    answers.send(id);
                }));
        Worker<Long> unlucky = stage.worker(
                ActorOptions.defaults(),
                own -> atomic(() -> {
                    own.take();
                    await(holds);
                    ids.call(0L);
                    if (!answered.get()) {
                        long seen = rival.get();
                        elsewhere(() -> rival.set(seen + 1));
                        rival.set(seen);
                    }
                }));

        stage.run(() -> atomic(() -> {
                    helper.send(0L);
                    unlucky.send(0L);
                    return answers.receive();
                }))
                .join();
        answered.set(true);

        awaitTrue("the helper's commit", () -> ids.balance.get() == 1);
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 5})
    void helpersOfOneCoordinatorCallItBeforeTheyReceive(int count) {
        Mailbox<Long> answers = new Mailbox<>();
        List<Worker<Long>> helpers = Stream.generate(() -> stage.<Long>worker(
                        ActorOptions.defaults(), own -> atomic(() -> answers.send(ids.call(1L) + own.take()))))
                .limit(count)
                .toList();

        Task<Long> coordinator = stage.start(() -> atomic(() -> {
            helpers.forEach(helper -> helper.send(0L));
            return helpers.stream().mapToLong(helper -> answers.receive()).sum();
        }));

        assertThat(coordinator.join()).isEqualTo(count * (count + 1L) / 2);
    }

    @Test
    void anOlderConsumerThatKeepsWinningInVainLetsItsProducerThrough() {
        Account second = new Account(0);
        Task<List<Long>> consumer = asleep(() -> atomic(() -> {
            second.call(1L);
            return takeAnIdAndThen(jobs::receive);
        }));

        stage.run(() -> atomic(() -> {
                    jobs.send(ids.call(1L));
                    Stage.awaitBriefly(new CountDownLatch(1));
                    second.call(1L);
                }))
                .join();

        assertThat(consumer.join()).containsExactlyInAnyOrder(2L, 1L);
    }
}
