package io.transactors.actor;

import static io.transactors.actor.Fixtures.BRIEFLY;
import static io.transactors.actor.Fixtures.named;
import static io.transactors.actor.Fixtures.runner;
import static io.transactors.actor.Fixtures.server;
import static io.transactors.actor.Fixtures.transactor;
import static io.transactors.stm.Stm.afterCommit;
import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static io.transactors.stm.Stm.options;
import static io.transactors.testing.Actors.LIMIT;
import static io.transactors.testing.Actors.await;
import static io.transactors.testing.Actors.awaitTrue;
import static io.transactors.testing.Actors.elsewhere;
import static io.transactors.testing.Actors.spawn;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.actor.Fixtures.Account;
import io.transactors.actor.Fixtures.DeadLetters;
import io.transactors.actor.Fixtures.Gate;
import io.transactors.collection.TQueue;
import io.transactors.stm.TLong;
import io.transactors.testing.Actors.Step;
import io.transactors.testing.Actors.Task;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The wait in {@code close}: cycles, interrupts, limits and its warning. */
class CloseWaitTest {
    private final LogCapture log = new LogCapture();
    private final DeadLetters dead = new DeadLetters();
    private final Gate gate = new Gate();

    @AfterEach
    void restoreLog() {
        log.close();
    }

    private static void meet(CountDownLatch all) {
        all.countDown();
        await(all);
    }

    private static Transactor<Step> startStepper(ActorOptions options, Step... steps) {
        Transactor<Step> stepper = transactor(options, own -> {
            while (true) {
                own.receive().run();
            }
        });
        Stream.of(steps).forEach(stepper::send);
        stepper.start();
        return stepper;
    }

    @ParameterizedTest
    @ValueSource(ints = {2, 3, 20})
    void transactorsThatCloseEachOtherInARingEnd(int size) {
        CountDownLatch all = new CountDownLatch(size);
        List<Transactor<Step>> ring =
                Stream.generate(() -> startStepper(dead.options())).limit(size).toList();
        for (int i = 0; i < size; i++) {
            Transactor<Step> next = ring.get((i + 1) % size);
            ring.get(i).send(() -> {
                meet(all);
                next.close();
            });
        }
        ring.forEach(Transactor::join);
        assertThat(dead.all).isEmpty();
    }

    @Test
    void soDoTwoServersFromHooksAndATransactor() {
        CountDownLatch all = new CountDownLatch(3);
        CountDownLatch returned = new CountDownLatch(3);
        Function<Runnable, Step> inAHook = close -> () -> afterCommit(() -> {
            meet(all);
            close.run();
            returned.countDown();
        });
        Server<Step, Boolean> first = runner();
        Server<Step, Boolean> second = runner();
        Transactor<Step> third = startStepper(dead.options(), inAHook.apply(first::close));
        first.send(inAHook.apply(second::close));
        second.send(inAHook.apply(third::close));
        await(returned);
        third.join();
        assertThat(log.linesWith("ERROR")).isEmpty();
    }

    @Test
    void aCloserGivesWayToOneWhoJoinsItLater() {
        Transactor<Step> parent = startStepper(dead.options());
        CompletableFuture<Thread> closer = new CompletableFuture<>();
        Transactor<Step> child = transactor(own -> {
            gate.awaitArrival();
            closer.complete(Thread.currentThread());
            parent.close();
        });
        child.start();
        parent.send(() -> {
            gate.pass();
            child.join();
        });
        awaitTrue("the close to wait", () -> closer.join().getState() == Thread.State.TIMED_WAITING);
        gate.open();
        parent.join();
        assertThat(child.whenEnded()).isCompleted();
    }

    @Test
    void twoThatJoinEachOtherAreToldSo() {
        Transactor<Step> first = startStepper(dead.options());
        Transactor<Step> second = startStepper(dead.options(), first::join);
        first.send(second::join);
        assertThatThrownBy(first::join).hasRootCauseInstanceOf(IllegalStateException.class);
        assertThatThrownBy(second::join).rootCause().hasMessageContaining("one that it joins");
    }

    @Test
    void aStoppedParentClosesAllItsChildrenWhichGoOnDraining() {
        TLong done = TLong.of(0);
        List<Transactor<Step>> children = Stream.generate(
                        () -> startStepper(dead.options(), gate::pass, () -> done.add(1)))
                .limit(3)
                .toList();
        CountDownLatch running = new CountDownLatch(1);
        AtomicBoolean keptFlag = new AtomicBoolean();
        Transactor<String> parent = transactor(own -> {
            try {
                running.countDown();
                atomic(() -> check(done.get() < 0));
            } finally {
                children.forEach(Transactor::close);
                keptFlag.set(Thread.currentThread().isInterrupted());
            }
        });
        parent.start();
        await(running);
        parent.stop();
        parent.join();
        gate.open();
        children.forEach(Transactor::join);
        assertThat(keptFlag).isTrue();
        assertThat(done.get()).isEqualTo(3);
    }

    @Test
    void aLimitThatIsNotReachedChangesNothing() {
        TLong done = TLong.of(0);
        startStepper(dead.options(), () -> done.add(1), () -> done.add(1)).close(LIMIT);
        Server<Step, Boolean> server = runner(dead.options());
        server.send(() -> done.add(1));
        server.close(LIMIT);
        assertThat(done.get()).isEqualTo(3);
        assertThat(dead.all).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void atTheLimitATransactorInRetryIsStopped(boolean isInABlock) {
        Transactor<String> worker = transactor(dead.options(), own -> new TQueue<String>().take());
        worker.send("unread");
        worker.start();
        if (isInABlock) {
            atomic(() -> worker.close(BRIEFLY));
        } else {
            worker.close(BRIEFLY);
        }
        worker.join();
        assertThat(dead.messages()).containsExactly("unread");
    }

    @ParameterizedTest
    @ValueSource(longs = {-1, 0, 20})
    void atTheLimitAServersHandlerIsInterruptedAndTheRestAreDeadLetters(long millis) {
        CountDownLatch running = new CountDownLatch(1);
        TLong never = TLong.of(0);
        Server<String, Boolean> server = server(dead.options(), request -> {
            check(!request.equals("set aside") || never.get() > 0);
            running.countDown();
            new CountDownLatch(1).await();
            return true;
        });
        Stream.of("set aside", "running", "queued").forEach(server::send);
        await(running);
        server.close(Duration.ofMillis(millis));
        server.close();
        assertThat(dead.messages()).containsExactlyInAnyOrder("set aside", "running", "queued");
    }

    @Test
    void aLimitAlsoEndsTheWaitForAServerThatABlockHolds() {
        Account account = new Account(dead.options());
        atomic(() -> {
            account.call(1L);
            elsewhere(() -> {
                account.send(10L);
                account.close(BRIEFLY);
                account.close();
            });
        });
        assertThat(account.balance.get()).isEqualTo(1);
        assertThat(dead.messages()).containsExactly(10L);
    }

    @Test
    void aCloseThatWaitsLongSaysWhatForAndOneWithALimitGivesUp() {
        TLong orders = TLong.named("orders", 0);
        Transactor<String> sleeper = transactor(named("sleeper"), own -> atomic(() -> check(orders.get() > 0)));
        CompletableFuture<String> release = new CompletableFuture<>();
        CountDownLatch running = new CountDownLatch(1);
        Transactor<String> deaf = transactor(named("deaf"), own -> {
            running.countDown();
            release.join();
        });
        sleeper.start();
        deaf.start();
        List<Task<Void>> closers = List.of(spawn(sleeper::close), spawn(sleeper::close));
        await(running);
        deaf.close(Duration.ZERO);
        assertThat(log.linesWith("The close of transactor 'deaf'"))
                .singleElement()
                .asString()
                .contains("CloseWaitTest", "waits no longer");
        assertThat(log.awaitLineWith("The close of transactor 'sleeper'"))
                .contains("ref 'orders'", "in retry", "close(Duration)");
        release.complete("released");
        orders.set(1);
        closers.forEach(Task::join);
        assertThat(log.linesWith("The close of transactor 'sleeper'")).hasSize(1);
    }
}
