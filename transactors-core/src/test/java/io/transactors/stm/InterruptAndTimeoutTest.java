package io.transactors.stm;

import static io.transactors.stm.Stm.afterRollback;
import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static io.transactors.stm.Stm.options;
import static io.transactors.testing.Actors.awaitTrue;
import static io.transactors.testing.Actors.compute;
import static io.transactors.testing.Actors.elsewhere;
import static io.transactors.testing.Actors.spawn;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.actor.Mailbox;
import io.transactors.actor.Server;
import io.transactors.internal.txn.Txn;
import io.transactors.testing.Actors;
import io.transactors.testing.Actors.Task;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;

/** Every wait ends on an interrupt and at the deadline, and either means that nothing was committed. */
class InterruptAndTimeoutTest {
    private static final Options BRIEF = options().named("brief").timeout(Duration.ofMillis(20));

    private final TLong ref = TLong.named("awaited", 0);
    private final TLong written = TLong.of(0);
    private final AtomicInteger runs = new AtomicInteger();

    @Test
    void aRetryEnds() {
        assertEnds(() -> check(ref.get() > 0));
    }

    @Test
    void aReadOfALockedRefEnds() {
        try (HeldCommit held = HeldCommit.of(() -> ref.set(1))) {
            assertEnds(ref::get);
        }
    }

    @Test
    void aCommitThatWaitsForALockEnds() {
        try (HeldCommit held = HeldCommit.of(() -> ref.set(1))) {
            assertEnds(() -> ref.commute(value -> 2));
        }
        assertThat(ref.get()).isEqualTo(1);
    }

    private void assertEnds(Runnable wait) {
        Action<RuntimeException> body = () -> {
            written.add(1);
            wait.run();
        };
        assertThatThrownBy(() -> BRIEF.atomic(body))
                .isInstanceOf(TransactionTimeoutException.class)
                .hasMessageContainingAll("block 'brief'", "ref 'awaited'");
        Task<Boolean> waiter = compute(() -> {
            assertThatThrownBy(() -> atomic(body)).isInstanceOf(TransactionInterruptedException.class);
            return Thread.interrupted();
        });
        waiter.awaitBlocked().thread().interrupt();
        assertThat(waiter.join()).as("the flag").isTrue();
        assertThat(written.get()).isZero();
    }

    @Test
    void aReadOutsideABlockWorksOnAnInterruptedThread() {
        Task<String> reader;
        try (HeldCommit held = HeldCommit.of(() -> ref.set(1))) {
            reader = compute(() -> {
                Thread.currentThread().interrupt();
                return ref.get() + " " + Thread.interrupted();
            });
            reader.awaitBlocked();
        }
        assertThat(reader.join()).isEqualTo("1 true");
    }

    @Test
    void aBlockThatNeverWaitsCommitsOnAnInterruptedThread() {
        Task<Boolean> writer = compute(() -> {
            Thread.currentThread().interrupt();
            written.add(1);
            return Thread.interrupted();
        });
        assertThat(writer.join()).isTrue();
        assertThat(written.get()).isEqualTo(1);
    }

    @Test
    void interruptsAtRandomMomentsAlwaysMeanNotCommitted() {
        AtomicLong returned = new AtomicLong();
        AtomicLong interrupted = new AtomicLong();
        Random random = new Random(Actors.seed("InterruptAndTimeoutTest"));
        Task<Void> victim = spawn(() -> {
            while (interrupted.get() < 100 || returned.get() < 100) {
                try {
                    atomic(() -> {
                        written.add(1);
                        check(ref.add(-1) >= 0);
                    });
                    returned.incrementAndGet();
                } catch (TransactionInterruptedException expected) {
                    assertThat(Thread.interrupted()).isTrue();
                    interrupted.incrementAndGet();
                }
            }
        });
        while (!victim.isDone()) {
            ref.add(1);
            for (int spins = random.nextInt(200); spins > 0; spins--) {
                Thread.onSpinWait();
            }
            victim.thread().interrupt();
            LockSupport.parkNanos(random.nextInt(50_000));
        }
        victim.join();
        assertThat(written.get()).isEqualTo(returned.get());
    }

    @Test
    void aDeadlineSurvivesWakeUpsAndConflicts() {
        assertThatThrownBy(() -> BRIEF.atomic(() -> retryAndWakeAtOnce()))
                .isInstanceOf(TransactionTimeoutException.class);
        assertThatThrownBy(() -> BRIEF.atomic(() -> {
                    written.set(ref.get());
                    elsewhere(() -> ref.add(1));
                }))
                .isInstanceOf(TransactionTimeoutException.class);
    }

    @Test
    void aNestedTimeoutSurvivesWakeUpsAndEndsOnlyTheNestedBlock() {
        try (Writers waker = new Writers(1, () -> ref.add(1))) {
            atomic(() -> {
                written.add(1);
                assertThat(timesOut(() -> check(written.add(10) + ref.get() < 0)))
                        .isTrue();
            });
        }
        assertThat(written.get()).isEqualTo(1);
    }

    @Test
    void eachOfSeveralTimedWaitsInOneBlockIsWaitedOnce() {
        atomic(() -> {
            runs.incrementAndGet();
            for (int i = 0; i < 6; i++) {
                assertThat(timesOut(() -> check(ref.get() > 0))).isTrue();
            }
        });
        assertThat(runs).hasValueLessThanOrEqualTo(7);
    }

    @Test
    void aTimedWaitStartsAfreshOnceTheBlockHasSleptForAnotherReason() {
        List<Long> deadlines = new CopyOnWriteArrayList<>();
        Task<Void> waiter = spawn(() -> atomic(() -> {
            timesOut(() -> {
                deadlines.add(Txn.current().deadline());
                check(ref.get() > 0);
            });
            check(written.get() > 0);
        }));
        awaitTrue("the second sleep", () -> waiter.thread().getState() == Thread.State.WAITING);
        assertThat(Set.copyOf(deadlines)).hasSize(1);
        written.set(1);
        waiter.join();
        assertThat(Set.copyOf(deadlines)).hasSize(2);
    }

    @Test
    void aHandlersTimeoutIsKeptApartFromThatOfATimedCall() {
        List<Long> deadlines = new CopyOnWriteArrayList<>();
        Server<String, Long> server = new Server<>() {
            @Override
            protected Long handle(String request) {
                return options().timeout(Actors.LIMIT).atomic(() -> {
                    deadlines.add(Txn.current().deadline());
                    if (deadlines.size() < 3) {
                        retryAndWakeAtOnce();
                    }
                    return ref.get();
                });
            }
        };
        assertThat(atomic(() -> server.call("poll", Actors.LIMIT.multipliedBy(2))))
                .isEqualTo(2);
        assertThat(deadlines).containsOnly(deadlines.get(0));
    }

    private void retryAndWakeAtOnce() {
        afterRollback(() -> ref.add(1));
        check(ref.get() < 0);
    }

    private static boolean timesOut(Action<RuntimeException> body) {
        try {
            BRIEF.atomic(body);
            return false;
        } catch (TransactionTimeoutException expected) {
            return true;
        }
    }

    @Test
    void aRerunThatAsksForAnotherTimeoutGetsIt() {
        TLong hurried = TLong.of(0);
        Mailbox<String> mailbox = new Mailbox<>();
        Task<Optional<String>> receiver = compute(() ->
                        atomic(() -> mailbox.receive(hurried.get() == 0 ? Duration.ofHours(1) : Duration.ofMillis(1))))
                .awaitBlocked();
        hurried.set(1);
        assertThat(receiver.join()).isEmpty();
    }
}
