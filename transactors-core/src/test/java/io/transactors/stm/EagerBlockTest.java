package io.transactors.stm;

import static io.transactors.stm.Stm.afterRollback;
import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.options;
import static io.transactors.testing.Actors.await;
import static io.transactors.testing.Actors.awaitTrue;
import static io.transactors.testing.Actors.elsewhere;
import static io.transactors.testing.Actors.inParallel;
import static io.transactors.testing.Actors.spawn;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.transactors.actor.Server;
import io.transactors.internal.cell.Cell;
import io.transactors.internal.cell.Cells;
import io.transactors.internal.txn.Txn;
import io.transactors.sync.Barrier;
import io.transactors.testing.Actors;
import io.transactors.testing.Actors.Step;
import io.transactors.testing.Actors.Task;
import io.transactors.testing.OrdinaryBlocks;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Eager blocks find conflicts as they arise, and settle them by age. */
@OrdinaryBlocks
class EagerBlockTest {
    private static final Options EAGER = options().eager();
    private static final Duration PATIENCE = Duration.ofMillis(200);

    private final TLong contested = TLong.named("contested", 0);
    private final TLong other = TLong.of(0);
    private final AtomicInteger olderRuns = new AtomicInteger();
    private final AtomicInteger youngerRuns = new AtomicInteger();

    @Test
    void itIsRegisteredOnWhatItTouchesUntilItsRunEnds() {
        Cell read = new Cell(null, 0);
        Cell written = new Cell(null, 0);
        Supplier<List<Boolean>> inUse = () -> List.of(Cells.isInUse(read), Cells.isInUse(written));
        Block<List<Boolean>, RuntimeException> touch = () -> {
            Txn.current().writeBits(written, Txn.current().readBits(read) + 1);
            return inUse.get();
        };
        assertThat(atomic(touch)).containsOnly(false);
        assertThat(EAGER.atomic(touch)).containsOnly(true);
        assertThat(inUse.get()).containsOnly(false);
        assertThatThrownBy(() -> EAGER.atomic(() -> {
                    touch.run();
                    throw new Failure();
                }))
                .isInstanceOf(Failure.class);
        assertThat(inUse.get()).containsOnly(false);
    }

    @Test
    void itIsStoppedAtItsFirstOperationAfterTheCommitThatDoomsIt() {
        assertThat(stepsAfterDoom(EAGER)).isZero();
        assertThat(stepsAfterDoom(options())).isEqualTo(100);
    }

    private int stepsAfterDoom(Options kind) {
        contested.set(0);
        AtomicInteger steps = new AtomicInteger();
        kind.atomic(() -> {
            if (contested.get() == 0) {
                elsewhere(() -> contested.set(1));
                do {
                    other.add(1);
                } while (steps.incrementAndGet() < 100);
            }
        });
        return steps.get();
    }

    @Test
    void theYoungerWriterWaitsAtItsWriteUntilTheOlderEndsOrItsPatienceDoes() {
        AtomicBoolean olderEnded = new AtomicBoolean();
        Step write = () -> EAGER.maxAttempts(1).atomic(() -> {
            long began = System.nanoTime();
            contested.set(2);
            assertThat(olderEnded.get() || System.nanoTime() - began >= PATIENCE.toNanos())
                    .isTrue();
        });
        Task<Void> younger = EAGER.atomic(() -> {
            contested.set(1);
            Task<Void> task = spawn(write);
            awaitTrue("the wait", () -> task.isDone() || LockSupport.getBlocker(task.thread()) instanceof Cell);
            olderEnded.set(true);
            return task;
        });
        younger.join();
    }

    @Test
    void theOlderWriterRollsTheYoungerBackOnTheSpot() {
        CountDownLatch youngerClaimed = new CountDownLatch(1);
        CountDownLatch olderClaimed = new CountDownLatch(1);
        CountDownLatch youngerUndone = new CountDownLatch(1);
        CountDownLatch olderCommitted = new CountDownLatch(1);
        Step younger = () -> EAGER.atomic(() -> {
            youngerRuns.incrementAndGet();
            afterRollback(() -> {
                youngerUndone.countDown();
                await(olderCommitted);
            });
            contested.add(10);
            youngerClaimed.countDown();
            await(olderClaimed);
        });
        Task<Void> task = EAGER.maxAttempts(1).atomic(() -> {
            Task<Void> started = spawn(younger);
            await(youngerClaimed);
            contested.add(1);
            olderClaimed.countDown();
            await(youngerUndone); // before either has committed
            return started;
        });
        olderCommitted.countDown();
        task.join();
        assertThat(youngerRuns).hasValue(2);
        assertThat(contested.get()).isEqualTo(11);
    }

    @Test
    void aBlockKeepsItsAgeWhenItRunsAgain() {
        CountDownLatch claimed = new CountDownLatch(1);
        AtomicReference<Task<Void>> younger = new AtomicReference<>();
        EAGER.atomic(() -> {
            if (other.get() == 0) {
                younger.set(spawn(() -> EAGER.maxAttempts(1).atomic(() -> {
                    contested.set(2);
                    claimed.countDown();
                    awaitTrue("a rollback", () -> catchThrowable(Stm::validate) != null);
                })));
                await(claimed);
                elsewhere(() -> other.set(1));
            }
            contested.set(1);
        });
        assertThat(younger.get().failure()).isInstanceOf(TooManyAttemptsException.class);
        assertThat(contested.get()).isEqualTo(1);
    }

    @Test
    void anOlderWriterThatWaitsUnseenForTheYoungerHoldsItUpOnceAndNotAtEachRef() {
        List<TLong> refs = Stream.generate(() -> TLong.of(0)).limit(2_000).toList();
        EAGER.atomic(() -> {
            refs.forEach(ref -> ref.set(1));
            elsewhere(() -> EAGER.atomic(() -> refs.forEach(ref -> ref.set(2))));
        });
        assertThat(refs).allMatch(ref -> ref.get() == 1);
    }

    @Test
    void anOrdinaryWriterDoesNotWaitForAClaim() {
        EAGER.atomic(() -> {
            contested.add(1);
            if (olderRuns.incrementAndGet() == 1) {
                elsewhere(() -> options().timeout(Duration.ZERO).atomic(() -> contested.set(10)));
            }
        });
        assertThat(contested.get()).isEqualTo(11);
    }

    @Test
    void aShortBlockThatNeverWaitsIsNotTimedOutForTheOperationsOfEarlierOnes() {
        Options instant = EAGER.timeout(Duration.ZERO);
        for (int i = 0; i < 1_000; i++) {
            instant.atomic(() -> other.add(1));
        }
        assertThat(other.get()).isEqualTo(1_000);
    }

    @Test
    void eagerAndOrdinaryBlocksShareRefs() {
        inParallel(4, index -> {
            for (int i = 0; i < 3_000; i++) {
                (index < 2 ? EAGER : options()).atomic(() -> {
                    long first = (index % 2 == 0 ? contested : other).add(1);
                    long second = (index % 2 == 0 ? other : contested).add(1);
                    if (first != second) {
                        throw new AssertionError(first + " and " + second);
                    }
                });
            }
        });
        assertThat(List.of(contested.get(), other.get())).containsOnly(12_000L);
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void membersOfOneGroupDoNotRollEachOtherBackOverAClaim(boolean olderWritesFirst) {
        Barrier barrier = new Barrier(2);
        CountDownLatch firstWrite = new CountDownLatch(1);
        Consumer<Boolean> member = first -> {
            barrier.await();
            if (!first) {
                await(firstWrite);
            }
            contested.set(7);
            firstWrite.countDown();
            barrier.await();
        };
        Task<Void> older = spawn(() -> EAGER.maxAttempts(1).atomic(() -> member.accept(olderWritesFirst)))
                .awaitBlocked();
        EAGER.maxAttempts(1).atomic(() -> member.accept(!olderWritesFirst));
        older.join();
        assertThat(contested.get()).isEqualTo(7);
    }

    @Test
    void aClaimDoesNotKeepAYoungerBlockFromJoiningTheClaimantsGroup() {
        Barrier barrier = new Barrier(2);
        Action<RuntimeException> party = () -> {
            contested.set(7);
            barrier.await();
        };
        Task<Void> older = spawn(() -> EAGER.maxAttempts(1).atomic(party)).awaitBlocked();
        EAGER.maxAttempts(1).atomic(party);
        older.join();
        assertThat(contested.get()).isEqualTo(7);
    }

    @Test
    void aHandlerMayWriteWhatItsEagerCallerHasClaimed() {
        Server<Long, Long> server = new Server<>() {
            @Override
            protected Long handle(Long value) {
                contested.set(value);
                return value;
            }
        };
        EAGER.maxAttempts(1).atomic(() -> {
            contested.set(7);
            other.set(server.call(7L) + server.call(7L, Actors.LIMIT));
        });
        assertThat(List.of(contested.get(), other.get())).containsExactly(7L, 14L);
    }
}
