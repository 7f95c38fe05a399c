package io.transactors.actor;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.testing.Actors.awaitTrue;
import static io.transactors.testing.Actors.spawn;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.stm.TLong;
import io.transactors.sync.Barrier;
import io.transactors.testing.Actors.Task;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.concurrent.Callable;
import org.junit.jupiter.api.Test;

/** What one call leaves for the next to use again must never show. */
class SuccessiveCallsTest {
    private final Server<Callable<?>, Object> first = Server.of(Callable::call);
    private final Server<Callable<?>, Object> second = Server.of(Callable::call);
    private final TLong a = TLong.of(0);
    private final TLong b = TLong.of(0);

    @Test
    void anEarlierRunsWritesAreNeitherSeenNorCommittedAgain() {
        first.call(() -> a.add(1));
        a.set(10);
        assertThat(second.call(() -> b.add(a.get()))).isEqualTo(10L);
        b.set(20);
        atomic(() -> {
            first.call(a::get);
            second.call(b::get);
        });
        assertThat(List.of(a.get(), b.get())).containsExactly(10L, 20L);
    }

    @Test
    void aSavepointOfOneRequestDoesNotStandForALaterOne() {
        atomic(() -> {
            first.call(() -> atomic(() -> a.add(1)));
            assertThatThrownBy(() -> atomic(() -> {
                        first.call(() -> a.add(10));
                        throw new ArithmeticException("planned");
                    }))
                    .hasMessage("planned");
        });
        assertThat(a.get()).isEqualTo(1);
    }

    @Test
    void aFellowsRequestCommitsThoughTheServersHolderEndedBeforeIt() {
        Barrier barrier = new Barrier(2);
        Task<Void> holder = spawn(() -> atomic(() -> {
            first.call(a::get);
            barrier.await();
        }));
        holder.awaitBlocked();
        atomic(() -> {
            barrier.await();
            holder.awaitBlocked();
            first.call(() -> a.add(1));
        });
        holder.join();
        assertThat(a.get()).isEqualTo(1);
    }

    @Test
    void aThreadKeepsNeitherItsLastServerNorItsValuesAlive() {
        WeakReference<Object> ref = callOnce();
        awaitTrue("the ref to be collected", () -> {
            System.gc();
            return ref.refersTo(null);
        });
    }

    private static WeakReference<Object> callOnce() {
        TLong count = TLong.of(0);
        Server<Long, Long> server = Server.of(count::add);
        server.call(1L);
        server.call(1L);
        return new WeakReference<>(count);
    }
}
