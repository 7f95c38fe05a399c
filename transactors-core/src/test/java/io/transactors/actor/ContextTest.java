package io.transactors.actor;

import static io.transactors.actor.Fixtures.awaitCollected;
import static io.transactors.actor.Fixtures.server;
import static io.transactors.actor.Fixtures.transactor;
import static io.transactors.stm.Stm.afterCommit;
import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static io.transactors.stm.Stm.options;
import static io.transactors.testing.Actors.LIMIT;
import static io.transactors.testing.Actors.await;
import static io.transactors.testing.Actors.elsewhere;
import static io.transactors.testing.Actors.spawn;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.actor.Fixtures.Account;
import io.transactors.actor.Fixtures.DeadLetters;
import io.transactors.stm.CallFailedException;
import io.transactors.stm.TLong;
import io.transactors.testing.Actors.Step;
import io.transactors.testing.Actors.Task;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.slf4j.MDC;

/** Whose context a handler runs in, however its request travels. */
class ContextTest {
    private static final InheritableThreadLocal<String> USER = new InheritableThreadLocal<>();

    private final Mailbox<Seen> seen = new Mailbox<>();
    private final DeadLetters dead = new DeadLetters();
    private final List<Thread> appliedOn = new CopyOnWriteArrayList<>();

    private record Seen(String user, String mdc, String leftOver, ClassLoader loader) {
        static Seen now() {
            return new Seen(
                    USER.get(),
                    MDC.get("user"),
                    MDC.get("left over"),
                    Thread.currentThread().getContextClassLoader());
        }
    }

    enum Route {
        CALL,
        TIMED_CALL,
        CALL_IN_A_TIMED_BLOCK,
        ALL,
        ASYNC,
        SEND,
        SEND_IN_A_BLOCK,
        SCHEDULE;

        void request(Server<String, Boolean> server) {
            switch (this) {
                case CALL -> server.call("request");
                case TIMED_CALL -> server.call("request", LIMIT);
                case CALL_IN_A_TIMED_BLOCK -> options().timeout(LIMIT).atomic(() -> server.call("request"));
                case ALL -> Call.all(List.of(Call.of(server, "request")));
                case ASYNC -> Call.of(server, "request").async().join();
                case SEND -> server.send("request");
                case SEND_IN_A_BLOCK -> atomic(() -> server.send("request"));
                case SCHEDULE -> Schedule.after(Duration.ofMillis(1), server, "request");
            }
        }
    }

    private static ClassLoader newLoader() {
        return new ClassLoader(ContextTest.class.getClassLoader()) {};
    }

    private static Thread as(String user, ClassLoader loader, Step work) {
        Task<Void> task = spawn(() -> {
            USER.set(user);
            MDC.put("user", user);
            Thread.currentThread().setContextClassLoader(loader);
            work.run();
        });
        task.join();
        return task.thread();
    }

    private Server<String, Boolean> observer(ActorOptions options) {
        return server(options, request -> {
            seen.send(Seen.now());
            MDC.put("left over", request);
            return true;
        });
    }

    private Runnable carryUser(Runnable task) {
        appliedOn.add(Thread.currentThread());
        String user = USER.get();
        return () -> {
            String before = USER.get();
            USER.set(user);
            try {
                task.run();
            } finally {
                USER.set(before);
            }
        };
    }

    @ParameterizedTest
    @EnumSource
    void aHandlerHasItsSendersMdcAndLoaderAndNobodyElsesValues(Route route) {
        try (Server<String, Boolean> server = observer(ActorOptions.defaults())) {
            for (String user : List.of("first", "second", "third")) {
                ClassLoader loader = newLoader();
                as(user, loader, () -> route.request(server));
                assertThat(seen.receive()).isEqualTo(new Seen(route == Route.CALL ? user : null, user, null, loader));
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void theContextOptionIsAppliedOnceOnTheSendersThread(Route route) {
        try (Server<String, Boolean> server = observer(ActorOptions.defaults().context(this::carryUser))) {
            for (String user : List.of("first", "second")) {
                appliedOn.clear();
                Thread sender = as(user, newLoader(), () -> route.request(server));
                assertThat(seen.receive().user()).isEqualTo(user);
                assertThat(appliedOn).containsExactly(sender);
            }
        }
    }

    @ParameterizedTest
    @EnumSource
    void aUsersThreadIsLeftAsItWasFound(Route route) throws Exception {
        ExecutorService pool = Executors.newSingleThreadExecutor();
        pool.execute(() -> MDC.put("user", "the pool's"));
        Seen before = pool.submit(Seen::now).get();
        try (Server<String, Boolean> server = observer(ActorOptions.defaults().executor(pool))) {
            as("first", newLoader(), () -> route.request(server));
            assertThat(seen.receive().mdc()).isEqualTo("first");
        }
        assertThat(pool.submit(Seen::now).get()).isEqualTo(before);
        pool.shutdown();
    }

    @Test
    void requestsThatOneThreadHandlesInARowEachHaveTheirOwn() {
        ClassLoader loader = newLoader();
        try (Server<String, Boolean> server = observer(ActorOptions.defaults())) {
            atomic(() -> {
                server.call("holds the server");
                as("first", loader, () -> server.send("request"));
                elsewhere(() -> server.send("request"));
            });
        } finally {
            MDC.clear();
        }
        seen.receive();
        assertThat(seen.receive()).isEqualTo(new Seen(null, "first", null, loader));
        assertThat(seen.receive()).isEqualTo(Seen.now());
    }

    @Test
    void theLibrarysThreadsKeepNoCallersLoader() {
        try (Server<String, Boolean> server = server(request -> true);
                Schedule keepsThemAlive = Schedule.every(Duration.ofMillis(1), server, "tick")) {
            awaitCollected(useEveryRoute(server));
            keepsThemAlive.cancel();
        }
    }

    private static WeakReference<ClassLoader> useEveryRoute(Server<String, Boolean> server) {
        ClassLoader loader = newLoader();
        as("first", loader, () -> {
            Stream.of(Route.values()).forEach(route -> route.request(server));
            Thread.currentThread().setContextClassLoader(null);
        });
        return new WeakReference<>(loader);
    }

    @Test
    void aRequestThatWasSetAsideItsHooksAndEachTickKeepTheContext() {
        TLong ready = TLong.of(0);
        CountDownLatch tried = new CountDownLatch(1);
        try (Server<String, Boolean> server = server(ActorOptions.defaults().context(this::carryUser), request -> {
            tried.countDown();
            check(ready.get() > 0);
            afterCommit(() -> seen.send(Seen.now()));
            return true;
        })) {
            as("first", newLoader(), () -> server.send("request"));
            await(tried);
            as("second", newLoader(), () -> ready.set(1));
            assertThat(seen.receive().user()).isEqualTo("first");
            as("third", newLoader(), () -> Schedule.every(Duration.ofMillis(1), server, "tick"));
            assertThat(List.of(seen.receive(), seen.receive()))
                    .allMatch(tick -> tick.user().equals("third"));
        }
    }

    @Test
    void aTransactorHasItsStartersValuesAndAPlainAddressItsSchedulers() {
        ClassLoader loader = newLoader();
        as("starter", loader, transactor(own -> seen.send(Seen.now()))::start);
        assertThat(seen.receive()).isEqualTo(new Seen("starter", null, null, loader));
        as("scheduler", loader, () -> Schedule.after(Duration.ZERO, message -> seen.send(Seen.now()), "tick"));
        assertThat(seen.receive()).isEqualTo(new Seen(null, "scheduler", null, loader));
    }

    @Test
    void theContextOptionWrapsATransactorsRunAndIsRefusedByAMailbox() {
        Executor uninheriting = task -> new Thread(null, task, "mine", 0, false).start();
        ActorOptions carrying = ActorOptions.defaults().executor(uninheriting).context(this::carryUser);
        as("starter", newLoader(), transactor(carrying, own -> seen.send(Seen.now()))::start);
        assertThat(seen.receive().user()).isEqualTo("starter");
        assertThatThrownBy(() -> new Mailbox<String>(carrying)).hasMessageContaining("no use for a context");
    }

    @Test
    void aContextThatSwallowsExceptionsDoesNotHideThem() {
        UnaryOperator<Runnable> swallowing =
                task -> () -> CompletableFuture.runAsync(task, Runnable::run).isDone();
        try (Server<String, Boolean> server = server(dead.options().context(swallowing), request -> {
            throw new IOException(request);
        })) {
            assertThatThrownBy(() -> server.call("called"))
                    .isInstanceOf(CallFailedException.class)
                    .hasCauseInstanceOf(IOException.class);
            server.send("sent");
        }
        assertThat(dead.messages()).containsExactly("sent");
    }

    @Test
    void aContextThatDoesNotRunItsTaskFailsTheRequest() {
        try (Account account = new Account(dead.options().context(task -> () -> {}))) {
            assertThatThrownBy(() -> account.call(1L)).hasMessageContaining("exactly once");
            account.send(2L);
        }
        assertThat(dead.messages()).containsExactly(2L);
    }

    @Test
    void aContextThatRunsItsTaskTwiceHandlesTheRequestOnce() {
        Account account = new Account(dead.options().context(task -> () -> {
            task.run();
            task.run();
        }));
        try (LogCapture log = new LogCapture()) {
            account.call(1L);
            account.send(1L);
            account.close();
            assertThat(log.linesWith("A context option threw")).hasSize(2);
        }
        assertThat(account.balance.get()).isEqualTo(2);
        assertThat(dead.all).isEmpty();
    }
}
