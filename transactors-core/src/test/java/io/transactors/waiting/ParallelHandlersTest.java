package io.transactors.waiting;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.orElse;
import static io.transactors.stm.Stm.retry;
import static io.transactors.waiting.Stage.awaitBriefly;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.actor.Call;
import io.transactors.actor.Server;
import io.transactors.stm.TLong;
import io.transactors.sync.Rendezvous;
import io.transactors.testing.Planned;
import io.transactors.testing.SmallHeap;
import io.transactors.waiting.Stage.Account;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Handlers of one {@code Call.all} that share a server, meet, or read much. */
class ParallelHandlersTest extends OnStage {
    private final Account stock = new Account(100);

    private static List<Long> inParallel(List<LongSupplier> handlers) {
        return Call.all(handlers.stream()
                .map(handler -> Call.of(Stage.<LongSupplier, Long>server(LongSupplier::getAsLong), handler))
                .toList());
    }

    /** Two handlers' work at the stock. Unless they run in turn, the second's falls between the first's and its undoing. */
    private final class Overlap {
        private final CountDownLatch reserved = new CountDownLatch(1);
        private final CountDownLatch delivered = new CountDownLatch(1);

        void reserve() {
            stock.call(-1L);
            reserved.countDown();
            awaitBriefly(delivered);
        }

        long reserveOrElseGiveUp() {
            return orElse(
                    () -> {
                        reserve();
                        return retry();
                    },
                    () -> -1L);
        }

        long deliver() {
            awaitBriefly(reserved);
            long level = stock.call(10L);
            delivered.countDown();
            return level;
        }
    }

    private void assertReplies(Style style, Function<Overlap, List<LongSupplier>> handlers, Long... expected) {
        assertThat(stage.start(() -> style.get(() -> inParallel(handlers.apply(new Overlap()))))
                        .join())
                .containsExactly(expected);
        assertThat(stock.balance.get()).isEqualTo(110);
    }

    @ParameterizedTest
    @EnumSource
    void oneUndoesItsCallThroughOrElseAndTheResultIsThatOfCallsInTurn(Style style) {
        assertReplies(style, work -> List.of(work::reserveOrElseGiveUp, work::deliver), -1L, 110L);
    }

    @Test
    void soItIsIfTheOneThatUndoesComesLast() {
        assertReplies(Style.PLAIN, work -> List.of(work::deliver, () -> 5, work::reserveOrElseGiveUp), 110L, 5L, -1L);
    }

    @Test
    void soItIsIfAnExceptionUndoesTheCall() {
        assertReplies(
                Style.PLAIN,
                work -> List.of(
                        () -> {
                            Planned.undo(work::reserve);
                            return -1;
                        },
                        work::deliver),
                -1L,
                110L);
    }

    @Test
    void soItIsIfAHandlerMakesTheParallelCalls() {
        assertReplies(
                Style.PLAIN,
                work -> List.of(() -> inParallel(List.of(work::reserveOrElseGiveUp, work::deliver))
                        .get(1)),
                110L);
    }

    private static LongSupplier thenSwap(LongSupplier work, Rendezvous<Long> meeting) {
        return () -> meeting.swap(work.getAsLong()).get(0);
    }

    @ParameterizedTest
    @EnumSource
    void theyCanMeetAfterBothHaveCalledOneServer(Style style) {
        Rendezvous<Long> meeting = new Rendezvous<>(2);
        LongSupplier handler = thenSwap(() -> stock.call(1L), meeting);
        assertThat(stage.start(() -> style.get(() -> inParallel(List.of(handler, handler))))
                        .join())
                .containsExactlyInAnyOrder(101L, 102L);
    }

    @Test
    void theyCanStillMeetAfterARunInWhichTheyGotInEachOthersWay() {
        Rendezvous<Long> meeting = new Rendezvous<>(2);
        AtomicInteger runs = new AtomicInteger();
        assertReplies(
                Style.PLAIN,
                work -> runs.incrementAndGet() == 1
                        ? List.of(thenSwap(work::reserveOrElseGiveUp, meeting), thenSwap(work::deliver, meeting))
                        : List.of(thenSwap(() -> -1, meeting), thenSwap(() -> stock.call(10L), meeting)),
                110L,
                -1L);
    }

    @ParameterizedTest
    @ValueSource(strings = {"handlers", "caller"})
    void threeHundredRoundsInOneBlockFitInASmallHeap(String reader) throws Exception {
        assertThat(SmallHeap.run(24, ManyRounds.class, reader)).contains("sum 60000");
    }

    /** Each round reads 200 more refs, in the handlers or in their caller. */
    static final class ManyRounds {
        private ManyRounds() {}

        private static final class Reader extends Server<List<TLong>, Long> {
            @Override
            protected Long handle(List<TLong> refs) {
                return sum(refs);
            }
        }

        private static long sum(List<TLong> refs) {
            return refs.stream().mapToLong(TLong::get).sum();
        }

        public static void main(String[] arguments) {
            List<TLong> refs = Stream.generate(() -> TLong.of(1)).limit(60_000).toList();
            int ofAHandler = arguments[0].equals("handlers") ? 100 : 0;
            Reader left = new Reader();
            Reader right = new Reader();
            long total = atomic(() -> {
                long sum = 0;
                for (int first = 0; first < refs.size(); first += 200) {
                    List<TLong> round = refs.subList(first, first + 200);
                    List<Long> parts = Call.all(List.of(
                            Call.of(left, round.subList(0, ofAHandler)),
                            Call.of(right, round.subList(ofAHandler, 2 * ofAHandler))));
                    sum += parts.get(0) + parts.get(1) + sum(round.subList(2 * ofAHandler, 200));
                }
                return sum;
            });
            System.out.println("sum " + total);
        }
    }
}
