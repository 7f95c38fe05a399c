package io.transactors.actor;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static io.transactors.stm.Stm.options;
import static io.transactors.testing.Actors.LIMIT;
import static io.transactors.testing.Actors.await;
import static io.transactors.testing.Actors.awaitTrue;
import static io.transactors.testing.Actors.inParallel;
import static io.transactors.testing.Actors.spawn;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.stm.TLong;
import io.transactors.stm.TransactionTimeoutException;
import io.transactors.testing.Actors.Task;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;
import org.junit.jupiter.api.Test;

/** Timed calls whose handlers run on their callers' threads. */
class InPlaceTest {
    private static final ActorOptions IN_PLACE = ActorOptions.defaults().inPlace();
    private static final Duration SHORT = Duration.ofMillis(20);

    private final Server<Callable<?>, Object> server = Server.of(IN_PLACE, Callable::call);
    private final TLong count = TLong.of(0);
    private final TLong other = TLong.of(0);

    @Test
    void theCallerRunsTheHandlerWhereverTheTimeoutIsSet() {
        Thread caller = Thread.currentThread();
        assertThat(server.call(Thread::currentThread, LIMIT)).isSameAs(caller);
        assertThat(atomic(() -> server.call(Thread::currentThread, LIMIT))).isSameAs(caller);
        assertThat(options().timeout(LIMIT).atomic(() -> server.call(Thread::currentThread)))
                .isSameAs(caller);
    }

    @Test
    void aLateHandlerStopsAtItsNextOperationAndOnlyItsRequestIsUndone() {
        AtomicBoolean wentOn = new AtomicBoolean();
        Callable<?> late = () -> {
            count.add(10);
            outlast(SHORT);
            count.get();
            return wentOn.getAndSet(true);
        };
        atomic(() -> {
            other.add(1);
            server.call(() -> count.add(1));
            assertThatThrownBy(() -> server.call(late, SHORT)).isInstanceOf(TransactionTimeoutException.class);
            other.add(1);
            server.call(() -> count.add(1));
        });
        assertThat(wentOn).isFalse();
        assertThat(count.get()).isEqualTo(2);
        assertThat(other.get()).isEqualTo(2);
    }

    @Test
    void aHandlerThatReturnsLateStillCounts() {
        Callable<?> late = () -> {
            outlast(SHORT);
            return "done";
        };
        assertThat(server.call(late, SHORT)).isEqualTo("done");
    }

    @Test
    void theDeadlineEndsAHandlersRetry() {
        Callable<?> waits = () -> {
            check(count.add(1) > 5);
            return "done";
        };
        assertThatThrownBy(() -> server.call(waits, SHORT)).isInstanceOf(TransactionTimeoutException.class);
        assertThatThrownBy(() -> atomic(() -> server.call(waits, SHORT)))
                .isInstanceOf(TransactionTimeoutException.class);
        assertThat(count.get()).isZero();
    }

    @Test
    void theDeadlineEndsARetryThatTheHandlerHasWrapped() {
        Callable<?> wraps = () -> {
            try {
                check(count.get() > 5);
                return "done";
            } catch (Error signal) {
                throw new IOException(signal);
            }
        };
        assertThatThrownBy(() -> atomic(() -> server.call(wraps, SHORT)))
                .isInstanceOf(TransactionTimeoutException.class);
    }

    @Test
    void theDeadlineEndsTheWaitForTheServer() {
        CountDownLatch entered = new CountDownLatch(1);
        CountDownLatch gaveUp = new CountDownLatch(1);
        Task<Void> holder = spawn(() -> server.call(() -> {
            entered.countDown();
            await(gaveUp);
            return count.add(1);
        }));
        await(entered);
        assertThatThrownBy(() -> server.call(() -> count.add(10), SHORT))
                .isInstanceOf(TransactionTimeoutException.class);
        gaveUp.countDown();
        holder.join();
        assertThat(count.get()).isEqualTo(1);
    }

    @Test
    void aHandlerCanStillLeaveAnotherServersStuckHandler() {
        CountDownLatch gaveUp = new CountDownLatch(1);
        Server<String, String> stuck = Server.of(request -> {
            await(gaveUp);
            return request;
        });
        assertThatThrownBy(() -> server.call(() -> stuck.call("hello"), SHORT))
                .isInstanceOf(TransactionTimeoutException.class);
        gaveUp.countDown();
        assertThat(stuck.call("again")).isEqualTo("again");
    }

    @Test
    void aHundredClientsThatOftenTimeOutCountEachReplyOnce() {
        LongAdder replies = new LongAdder();
        inParallel(100, client -> {
            for (int i = 0; i < 200; i++) {
                Duration timeout = i % 2 == 0 ? LIMIT : Duration.ofNanos(50L * i);
                try {
                    atomic(() -> server.call(() -> count.add(1) + other.add(-1), timeout));
                    replies.increment();
                } catch (TransactionTimeoutException late) {
                    assertThat(timeout).isNotEqualTo(LIMIT);
                }
            }
        });
        assertThat(count.get()).isEqualTo(replies.sum()).isEqualTo(-other.get());
    }

    @Test
    void onlyAServerTakesTheOption() {
        assertThatThrownBy(() -> new Mailbox<String>(IN_PLACE))
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining("inPlace");
        assertThatThrownBy(() -> new Transactor<String>(IN_PLACE) {
                    @Override
                    protected void run() {}
                })
                .isInstanceOf(IllegalArgumentException.class)
                .hasMessageContaining("inPlace");
    }

    private static void outlast(Duration time) {
        long began = System.nanoTime();
        awaitTrue("the deadline to pass", () -> System.nanoTime() - began > time.toNanos());
    }
}
