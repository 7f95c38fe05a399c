package io.transactors.actor;

import static io.transactors.actor.Fixtures.BRIEFLY;
import static io.transactors.actor.Fixtures.fail;
import static io.transactors.actor.Fixtures.runner;
import static io.transactors.actor.Fixtures.server;
import static io.transactors.actor.Fixtures.transactor;
import static io.transactors.testing.Actors.LIMIT;
import static io.transactors.testing.Actors.await;
import static io.transactors.testing.Actors.awaitTrue;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.actor.Fixtures.Account;
import io.transactors.actor.Fixtures.DeadLetters;
import io.transactors.actor.Fixtures.Gate;
import io.transactors.collection.TQueue;
import io.transactors.stm.TransactorFailedException;
import io.transactors.testing.Actors.Step;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** After {@code shutdownNow()} on the user's executor, everything ends. */
class ExecutorShutdownTest {
    private final LogCapture log = new LogCapture();
    private final DeadLetters dead = new DeadLetters();
    private final ExecutorService pool = Executors.newFixedThreadPool(1);
    private final CountDownLatch running = new CountDownLatch(1);

    @AfterEach
    void thePoolEnds() throws InterruptedException {
        log.close();
        assertThat(pool.awaitTermination(LIMIT.toSeconds(), TimeUnit.SECONDS)).isTrue();
    }

    private ActorOptions onPool(boolean isHidden) {
        @SuppressWarnings("UnnecessaryMethodReference") // it hides that the pool is an ExecutorService
        Executor hidden = pool::execute;
        return dead.options().executor(isHidden ? hidden : pool);
    }

    private void occupyPool() {
        pool.execute(() -> {
            try {
                running.countDown();
                new CountDownLatch(1).await();
            } catch (InterruptedException shutDown) {
                Thread.currentThread().interrupt();
            }
        });
        await(running);
    }

    @ParameterizedTest
    @ValueSource(strings = {"receive", "hidden", "wrapped", "delay"})
    void aSupervisedTransactorDoesNotSwallowTheInterrupt(String where) {
        Duration delay = where.equals("delay") ? Duration.ofDays(1) : Duration.ZERO;
        Transactor<String> worker = transactor(onPool(where.equals("hidden")).restart(1_000_000, delay, delay), own -> {
            running.countDown();
            try {
                switch (where) {
                    case "delay" -> fail();
                    case "wrapped" -> new TQueue<String>().take();
                    default -> own.receive();
                }
            } catch (InterruptedException interrupted) {
                throw new IllegalStateException(interrupted);
            }
        });
        worker.start();
        await(running);
        if (where.equals("delay")) {
            log.awaitLineWith("will be restarted");
        }
        pool.shutdownNow();
        assertThatThrownBy(worker::join).isInstanceOf(TransactorFailedException.class);
    }

    @ParameterizedTest
    @ValueSource(strings = {"stop", "close", "join"})
    void aTransactorThatWasOnlyQueuedEnds(String by) {
        occupyPool();
        Transactor<String> queued = transactor(onPool(false), own -> fail());
        queued.send("unread");
        queued.start();
        pool.shutdownNow();
        switch (by) {
            case "stop" -> queued.stop();
            case "close" -> queued.close();
            default -> assertThat(queued.whenEnded()).succeedsWithin(LIMIT);
        }
        queued.join();
        assertThat(dead.messages()).containsExactly("unread");
    }

    /** A transactor that another pool has dropped ends only when the library has looked at all waiting tasks twice. */
    private static void awaitTwoPatrols() {
        Gate gate = new Gate();
        ExecutorService other = Executors.newFixedThreadPool(1);
        other.execute(gate::pass);
        gate.awaitArrival();
        Transactor<String> dropped = transactor(ActorOptions.defaults().executor(other), own -> {});
        dropped.start();
        ((ThreadPoolExecutor) other).getQueue().clear();
        other.shutdown();
        dropped.join();
        gate.open();
    }

    @Test
    void anOrderlyShutdownStillRunsWhatIsQueued() {
        Gate gate = new Gate();
        pool.execute(gate::pass);
        Transactor<String> queued = transactor(onPool(false), Mailbox::receive);
        queued.send("read");
        queued.start();
        pool.shutdown();
        awaitTwoPatrols();
        gate.open();
        queued.join();
        assertThat(dead.all).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aServersDroppedWorkIsDoneElsewhere(boolean isHidden) {
        occupyPool();
        AtomicInteger submitted = new AtomicInteger();
        Executor counting = task -> {
            pool.execute(task);
            submitted.incrementAndGet();
        };
        Account account = new Account(dead.options().executor(isHidden ? counting : pool));
        account.send(1L);
        CompletableFuture<Long> async = Call.of(account, 10L).async();
        awaitTrue("both to be queued", () -> !isHidden || submitted.get() >= 2);
        pool.shutdownNow();
        assertThat(async.join()).isEqualTo(11);
        assertThat(account.call(100L)).isEqualTo(111);
        account.close();
    }

    @Test
    void aServerThatIsInterruptedGivesTheThreadBackAndGoesOnElsewhere() throws InterruptedException {
        Gate gate = new Gate();
        Server<Step, Boolean> server = runner(onPool(false));
        server.send(() -> {
            running.countDown();
            new CountDownLatch(1).await();
        });
        server.send(gate::pass);
        await(running);
        pool.shutdownNow();
        gate.awaitArrival();
        assertThat(pool.awaitTermination(LIMIT.toSeconds(), TimeUnit.SECONDS)).isTrue();
        gate.open();
        server.close();
        assertThat(dead.all).hasSize(1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aPoolThatHidesItsQueueEndsThoughItsThreadNeedsADroppedTask(boolean isAServer) throws InterruptedException {
        ExecutorService single = Executors.unconfigurableExecutorService(pool);
        ActorOptions options = dead.options().executor(single);
        Account account = new Account(options);
        Transactor<Long> child = transactor(options, own -> account.call(own.receive()));
        Transactor<String> parent = transactor(options, own -> {
            try {
                running.countDown();
                new CountDownLatch(1).await();
            } finally {
                child.close();
                account.call(10L);
            }
        });
        parent.start();
        await(running);
        if (isAServer) {
            account.send(1L);
        } else {
            child.send(1L);
            child.start();
        }
        awaitTrue(
                "the task to be queued",
                () -> !((ThreadPoolExecutor) pool).getQueue().isEmpty());
        single.shutdownNow();
        assertThat(single.awaitTermination(LIMIT.toSeconds(), TimeUnit.SECONDS)).isTrue();
        assertThat(account.balance.get()).isEqualTo(11);
    }

    @Test
    void itsOrderlyEndStillWaitsForWorkThatHasMoved() throws InterruptedException {
        ExecutorService single = Executors.unconfigurableExecutorService(pool);
        Gate busy = new Gate();
        Gate moved = new Gate();
        single.execute(busy::pass);
        CompletableFuture<Boolean> call =
                Call.of(runner(dead.options().executor(single)), moved::pass).async();
        single.shutdown();
        moved.awaitArrival();
        busy.open();
        assertThat(single.awaitTermination(BRIEFLY.toMillis(), TimeUnit.MILLISECONDS))
                .isFalse();
        moved.open();
        assertThat(single.awaitTermination(LIMIT.toSeconds(), TimeUnit.SECONDS)).isTrue();
        assertThat(call).isCompleted();
    }

    @Test
    void manyWaitingTasksShareOneProbe() {
        occupyPool();
        List<Long> submitted = new CopyOnWriteArrayList<>();
        Account account = new Account(dead.options().executor(task -> {
            pool.execute(task);
            submitted.add(System.nanoTime());
        }));
        List<CompletableFuture<Long>> calls =
                Stream.generate(Call.of(account, 1L)::async).limit(40).toList();
        awaitTrue("two probes", () -> submitted.size() >= 42);
        assertThat(Duration.ofNanos(submitted.get(41) - submitted.get(40))).isGreaterThan(Duration.ofMillis(90));
        pool.shutdownNow();
        calls.forEach(CompletableFuture::join);
        assertThat(account.balance.get()).isEqualTo(40);
    }
}
