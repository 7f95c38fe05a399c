package io.transactors.internal.group;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.testing.Actors.await;
import static io.transactors.testing.Actors.awaitTrue;
import static io.transactors.testing.Actors.compute;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.actor.Mailbox;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.State;
import io.transactors.internal.txn.Txn;
import io.transactors.stm.TLong;
import io.transactors.sync.Barrier;
import io.transactors.testing.Actors.Task;
import io.transactors.testing.OpenBlock;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Thousands of blocks, each on a thread of its own, commit together and roll back together. */
class LargeGroupsTest {
    private static final int SIZE = Runtime.version().feature() >= 21 ? 10_000 : 1_000;
    private static final int MOST_VISITS_PER_RUN = 25;

    enum Shape {
        BARRIER,
        RING,
        CHAIN
    }

    private final Barrier barrier = new Barrier(SIZE);
    private final List<Mailbox<Long>> boxes =
            Stream.generate(Mailbox<Long>::new).limit(SIZE).toList();
    private final List<TLong> results =
            Stream.generate(() -> TLong.of(0)).limit(SIZE).toList();
    private final Queue<Descriptor> runs = new ConcurrentLinkedQueue<>();

    @AfterEach
    void forgetTheDescriptors() {
        runs.clear(); // or the audit would take them for a leak
    }

    private void work(Shape shape, int index) {
        runs.add(GroupMember.of(Txn.required("a member")));
        if (shape == Shape.BARRIER) {
            barrier.await();
            results.get(index).add(index + 1L);
            return;
        }
        long number = index == 0 ? 1 : boxes.get(index).receive() + 1;
        results.get(index).add(number);
        if (index + 1 < SIZE || shape == Shape.RING) {
            boxes.get((index + 1) % SIZE).send(number);
        }
        if (index == 0 && shape == Shape.RING) {
            assertThat(boxes.get(0).receive()).isEqualTo(SIZE);
        }
    }

    private long count(State state) {
        return runs.stream().filter(run -> run.state == state).count();
    }

    @Test
    void oneBlockAnswersAllOthersWhileTheyWaitAndAllCommit() {
        Mailbox<Integer> hub = new Mailbox<>();
        List<Task<Long>> clients = IntStream.range(0, SIZE)
                .mapToObj(index -> compute(() -> atomic(() -> {
                    hub.send(index);
                    return boxes.get(index).receive();
                })))
                .toList();
        atomic(() -> {
            for (long ticket = 0; ticket < SIZE; ticket++) {
                boxes.get(hub.receive()).send(ticket);
            }
        });
        assertThat(clients.stream().mapToLong(Task::join).sorted().toArray())
                .isEqualTo(LongStream.range(0, SIZE).toArray());
    }

    @ParameterizedTest
    @EnumSource
    void allRollBackWithTheFirstAndThenAllCommit(Shape shape) {
        CountDownLatch worked = new CountDownLatch(SIZE - 1);
        List<Task<Integer>> others = IntStream.range(1, SIZE)
                .mapToObj(index -> compute(() -> atomic(() -> {
                    work(shape, index);
                    worked.countDown();
                    return index;
                })))
                .toList();
        OpenBlock failing = OpenBlock.after(() -> work(shape, 0));
        await(worked);
        awaitTrue("all others to end", () -> count(State.ENDED) == SIZE - 1);
        failing.rollBack();
        assertThat(count(State.ABORTED)).isEqualTo(SIZE);
        assertThat(results).allMatch(result -> result.get() == 0);

        atomic(() -> work(shape, 0));
        others.forEach(Task::join);
        assertThat(results.stream().mapToLong(TLong::get).toArray())
                .isEqualTo(LongStream.rangeClosed(1, SIZE).toArray());
        assertThat(runs.size()).isEqualTo(2 * SIZE);
        long visits = runs.stream().mapToLong(Descriptor::edgesVisited).sum();
        System.out.println(shape + " of " + SIZE + ", rolled back and committed: " + visits + " edges visited");
        assertThat(visits).isBetween((long) SIZE, (long) MOST_VISITS_PER_RUN * runs.size());
    }
}
