package io.transactors.internal.txn;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static io.transactors.testing.Actors.await;
import static io.transactors.testing.Actors.awaitTrue;
import static io.transactors.testing.Actors.spawn;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.actor.Mailbox;
import io.transactors.internal.block.Blocks;
import io.transactors.internal.cell.Cell;
import io.transactors.internal.cell.Cells;
import io.transactors.internal.cell.Clock;
import io.transactors.internal.rerun.Settings;
import io.transactors.testing.Actors.Step;
import io.transactors.testing.Actors.Task;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.Test;

/** A plain commit looks for waiters once, on taking the lock. One that registers after that must notice by itself. */
class LateWaiterTest {
    private final Cell cell = new Cell(null, 0);
    private final CountDownLatch locked = new CountDownLatch(1);

    @Test
    void aRetryWakes() {
        assertWakes(() -> atomic(() -> check(isSetOrElseLock())));
    }

    @Test
    void aRunThatWaitsForAMessageIsStopped() {
        Mailbox<String> silent = new Mailbox<>();
        assertWakes(() -> atomic(() -> isSetOrElseLock() ? "no need" : silent.receive()));
    }

    @Test
    void aRetryWithoutAThreadWakes() {
        CountDownLatch woken = new CountDownLatch(1);
        assertWakes(() -> {
            Blocks.runWithoutSleep(
                    Settings.DEFAULT, () -> check(isSetOrElseLock()), retry -> retry.whenOver(woken::countDown));
            await(woken);
        });
    }

    private boolean isSetOrElseLock() {
        if (Txn.current().readBits(cell) != 0) {
            return true;
        }
        assertThat(Cells.tryLock(cell, Cells.word(cell))).isTrue();
        locked.countDown();
        return false;
    }

    private void assertWakes(Step waiter) {
        Task<Void> task = spawn(waiter);
        await(locked);
        awaitTrue("the waiter to register", () -> Cells.watchers(cell) != null);
        LockSupport.parkNanos(
                20_000_000); // outlasts the timed sleeps with which a wait begins, which would hide a loss
        task.awaitBlocked();
        Cells.publish(cell, null, 1, Clock.tick());
        task.join();
    }
}
