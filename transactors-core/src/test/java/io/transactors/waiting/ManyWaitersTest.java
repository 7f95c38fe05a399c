package io.transactors.waiting;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.testing.Actors.LIMIT;
import static io.transactors.testing.Actors.await;
import static io.transactors.waiting.Stage.bounded;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import io.transactors.actor.Mailbox;
import io.transactors.sync.Barrier;
import io.transactors.testing.Actors.NumberedStep;
import io.transactors.testing.Actors.Task;
import io.transactors.testing.OpenBlock;
import io.transactors.testing.Planned;
import io.transactors.waiting.Stage.Account;
import io.transactors.waiting.Stage.Ask;
import io.transactors.waiting.Stage.Worker;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/**
 * The work of one wait does not grow with the number of waiters. A walk over the others allocates, so the bytes that a
 * waiter's thread allocates stand for its work. Unlike time, they do not depend on the machine's load.
 */
class ManyWaitersTest extends OnStage {
    private static final int FEW = 50;
    private static final int MANY = 1000;
    private static final int MOST_GROWTH = 4;
    private static final int LONG_CHAIN = Runtime.version().feature() >= 21 ? 10_000 : 2_000;

    /** What each waiter does, given its number, and what lets them all go on once they sleep. */
    private record Crowd(NumberedStep waiter, Runnable release) {}

    private long bytesOfAWaiter(int size, Crowd crowd) {
        ThreadMXBean threads = (ThreadMXBean) ManagementFactory.getThreadMXBean();
        LongAdder bytes = new LongAdder();
        List<Task<Void>> waiters = IntStream.range(0, size)
                .mapToObj(index -> stage.run(() -> {
                    long before = threads.getCurrentThreadAllocatedBytes();
                    crowd.waiter().run(index);
                    bytes.add(threads.getCurrentThreadAllocatedBytes() - before);
                }))
                .toList();
        waiters.forEach(Task::awaitBlocked);
        crowd.release().run();
        waiters.forEach(Task::join);
        return bytes.sum() / size;
    }

    private void assertFlat(IntFunction<Crowd> ofSize) {
        bytesOfAWaiter(FEW, ofSize.apply(FEW)); // loads the classes
        long amongFew = bytesOfAWaiter(FEW, ofSize.apply(FEW));
        assertThat(bytesOfAWaiter(MANY, ofSize.apply(MANY))).isBetween(1L, MOST_GROWTH * amongFew);
    }

    @Test
    void atAServer() {
        assertFlat(size -> {
            Account ids = new Account(0);
            return new Crowd(index -> atomic(() -> ids.call(1L)), OpenBlock.after(() -> ids.call(1L))::commit);
        });
    }

    @Test
    void atATransactor() {
        assertFlat(size -> {
            Worker<Ask> desk = stage.ticketDesk("desk");
            Mailbox<Long> first = new Mailbox<>();
            return new Crowd(
                    index -> {
                        Mailbox<Long> own = new Mailbox<>();
                        atomic(() -> Stage.ask(desk, own));
                    },
                    OpenBlock.after(() -> Stage.ask(desk, first))::commit);
        });
    }

    @Test
    void forRoom() {
        assertFlat(size -> {
            Mailbox<Integer> box = new Mailbox<>(bounded(1));
            box.send(0);
            return new Crowd(
                    index -> atomic(() -> box.send(index)),
                    () -> IntStream.rangeClosed(0, size)
                            .forEach(index -> assertThat(box.receive(LIMIT)).isPresent()));
        });
    }

    @Test
    void atABarrierAndThenAtAServerOfTheWholeGroup() {
        assertFlat(size -> {
            Barrier barrier = new Barrier(size + 1);
            Account ids = new Account(0);
            return new Crowd(
                    index -> atomic(() -> {
                        barrier.await();
                        ids.call(1L);
                    }),
                    barrier::await);
        });
    }

    @Test
    void inAChainWhoseMembersAllThrow() {
        assertFlat(size -> {
            ThrowingChain chain = new ThrowingChain(size);
            return new Crowd(chain::member, chain::start);
        });
    }

    @Test
    void aLongChainOfThemLetsOnlyTheFirstExceptionOutAndThenCommits() {
        ThrowingChain chain = new ThrowingChain(LONG_CHAIN);
        List<Task<Integer>> members = IntStream.range(0, LONG_CHAIN)
                .mapToObj(index -> stage.start(() -> chain.member(index)))
                .toList();
        chain.start();
        assertThat(members.stream().mapToInt(Task::join).toArray())
                .startsWith(1)
                .containsOnlyOnce(1);
        assertThat(chain.boxes.get(LONG_CHAIN).receive()).isEqualTo(LONG_CHAIN);
        chain.runs.assertAtMostForEachCommit(3);
    }

    /** Each member passes a count on. In its first run it then throws, while the head of the chain is still open. */
    private static final class ThrowingChain {
        final List<Mailbox<Integer>> boxes;
        final Runs runs = new Runs(Style.PLAIN);
        private final CountDownLatch linked;

        ThrowingChain(int size) {
            boxes = Stream.generate(Mailbox<Integer>::new).limit(size + 1L).toList();
            linked = new CountDownLatch(size);
        }

        void start() {
            atomic(() -> {
                boxes.get(0).send(0);
                await(linked);
            });
        }

        /** Returns how many exceptions got out. */
        int member(int index) {
            AtomicBoolean hasThrown = new AtomicBoolean();
            Runnable block = () -> {
                boxes.get(index + 1).send(boxes.get(index).receive() + 1);
                if (!hasThrown.getAndSet(true)) {
                    linked.countDown();
                    throw new Planned();
                }
            };
            try {
                runs.run(block);
                return 0;
            } catch (Planned e) {
                runs.run(block);
                return 1;
            }
        }
    }
}
