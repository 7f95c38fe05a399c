package io.transactors.waiting;

import static io.transactors.stm.Stm.afterCommit;
import static io.transactors.stm.Stm.atomic;
import static io.transactors.testing.Actors.LIMIT;
import static io.transactors.testing.Actors.awaitTrue;
import static io.transactors.waiting.Stage.awaitBriefly;
import static io.transactors.waiting.Stage.bounded;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.actor.Address;
import io.transactors.actor.Mailbox;
import io.transactors.actor.Server;
import io.transactors.testing.Actors.Task;
import io.transactors.waiting.Stage.Worker;
import java.util.List;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Many senders and little room: every message gets through, and few blocks run again. */
class BoundedFlowTest extends OnStage {
    private static final int PRODUCERS = 20;
    private static final int BLOCKS = 100;

    private final Queue<Item> arrived = new ConcurrentLinkedQueue<>();
    private final AtomicInteger handled = new AtomicInteger();

    private record Item(int producer, int number) {}

    private Worker<Item> sink(int capacity) {
        return stage.worker(bounded(capacity), own -> arrived.add(atomic(() -> own.take())));
    }

    private void producePairs(Style style, Address<Item> first, Address<Item> second) {
        Runs runs = new Runs(style);
        stage.clients(PRODUCERS, producer -> {
            for (int block = 0; block < BLOCKS; block++) {
                int number = 2 * block;
                runs.run(() -> {
                    (producer % 2 == 0 ? first : second).send(new Item(producer, number));
                    (producer % 2 == 0 ? second : first).send(new Item(producer, number + 1));
                });
            }
        });
        runs.assertAtMostForEachCommit(3);
    }

    private void assertAllArrivedInOrder() {
        int[] next = new int[PRODUCERS];
        arrived.forEach(item -> assertThat(item.number()).isEqualTo(next[item.producer()]++));
        assertThat(next).containsOnly(2 * BLOCKS);
    }

    @ParameterizedTest
    @EnumSource
    void twentyProducersOfPairsShareEightPlaces(Style style) {
        Worker<Item> sink = sink(8);
        producePairs(style, sink, sink);
        sink.finish();
        assertAllArrivedInOrder();
    }

    @ParameterizedTest
    @EnumSource
    void soTheyDoAtTheHeadOfAPipeline(Style style) {
        Worker<Item> sink = sink(2);
        Worker<Item> middle = stage.worker(bounded(8), own -> style.run(() -> sink.send(own.take())));
        producePairs(style, middle, middle);
        middle.finish();
        sink.finish();
        assertAllArrivedInOrder();
    }

    @Test
    void soTheyDoIfTheConsumerTakesThreeInABlock() {
        Mailbox<Item> box = new Mailbox<>(bounded(8));
        Task<Void> consumer = stage.run(() -> {
            for (int left = 2 * PRODUCERS * BLOCKS; left > 0; left -= 3) {
                int count = Math.min(3, left);
                arrived.addAll(atomic(
                        () -> Stream.generate(() -> box.receive()).limit(count).toList()));
            }
        });
        producePairs(Style.PLAIN, box, box);
        consumer.join();
        assertAllArrivedInOrder();
    }

    @Test
    void soTheyDoAtAServer() {
        Server<Item, Boolean> server = Stage.server(bounded(8), item -> {
            afterCommit(() -> arrived.add(item));
            return true;
        });
        producePairs(Style.PLAIN, server, server);
        awaitTrue("all requests", () -> arrived.size() == 2 * PRODUCERS * BLOCKS);
        assertAllArrivedInOrder();
    }

    @ParameterizedTest
    @EnumSource
    void producersSendToTwoMailboxesInEitherOrder(Style style) {
        Worker<Item> left = sink(2);
        Worker<Item> right = sink(2);
        producePairs(style, left, right);
        left.finish();
        right.finish();
        assertThat(Set.copyOf(arrived)).hasSize(2 * PRODUCERS * BLOCKS).hasSameSizeAs(arrived);
    }

    /** Counts a request, and sends {@code copies} of it on while it has hops left. */
    private boolean passOn(int hops, int copies, Address<Integer> next) {
        afterCommit(handled::incrementAndGet);
        for (int copy = 0; hops > 0 && copy < copies; copy++) {
            next.send(hops - 1);
        }
        return true;
    }

    private void feed(List<? extends Address<Integer>> ring, int hops, int copies) {
        stage.clients(ring.size(), index -> {
            for (int request = 0; request < 10; request++) {
                ring.get(index).send(hops);
            }
        });
        int ofOneRequest = copies == 1 ? hops + 1 : (2 << hops) - 1;
        awaitTrue("every request to be handled", () -> handled.get() >= 10 * ring.size() * ofOneRequest);
        assertThat(handled).hasValue(10 * ring.size() * ofOneRequest);
    }

    @ParameterizedTest
    @CsvSource({"2, 50, 1", "2, 6, 2", "3, 50, 1", "3, 6, 2"})
    void serversInARingSendOneWayRequestsOn(int size, int hops, int copies) {
        List<Server<Integer, Boolean>> ring = new CopyOnWriteArrayList<>();
        for (int index = 0; index < size; index++) {
            int next = (index + 1) % size;
            ring.add(Stage.server(bounded(4), left -> passOn(left, copies, ring.get(next))));
        }
        feed(ring, hops, copies);
        ring.forEach(Server::close);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void soDoesATransactorWithAServerOrAnotherTransactor(boolean withServer) {
        List<Address<Integer>> ring = new CopyOnWriteArrayList<>();
        ring.add(stage.<Integer>worker(bounded(4), own -> atomic(() -> passOn(own.take(), 2, ring.get(1)))));
        ring.add(
                withServer
                        ? Stage.<Integer, Boolean>server(bounded(4), left -> passOn(left, 2, ring.get(0)))
                        : stage.<Integer>worker(bounded(4), own -> atomic(() -> passOn(own.take(), 2, ring.get(0)))));
        feed(ring, 6, 2);
    }

    @Test
    void aServerThatPassesRequestsToAFullMailboxHoldsItsSendersUp() {
        Mailbox<Integer> box = new Mailbox<>(bounded(2));
        Server<Integer, Boolean> forwarder = Stage.server(bounded(2), number -> passOn(number, 1, box));
        Task<Void> sender = stage.run(() -> IntStream.rangeClosed(1, 200).forEach(forwarder::send));
        for (int taken = 0; taken < 200; taken++) {
            if (taken == 0) {
                awaitTrue("the mailbox to fill", () -> handled.get() >= 2);
                awaitBriefly(new CountDownLatch(1));
            }
            assertThat(handled.get() - taken)
                    .as("requests passed on and not taken")
                    .isLessThanOrEqualTo(3);
            assertThat(box.receive(LIMIT)).contains(taken);
        }
        sender.join();
        forwarder.close();
    }
}
