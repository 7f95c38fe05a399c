package io.transactors.internal.txn;

import io.transactors.internal.cell.Cell;
import io.transactors.internal.cell.Cells;
import io.transactors.internal.cell.Watcher;
import io.transactors.internal.events.Flight;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Failures;
import io.transactors.internal.support.Spin;
import io.transactors.internal.support.StackProbe;
import io.transactors.stm.TransactionInterruptedException;
import io.transactors.stm.TransactionTimeoutException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * One wait of one thread. A run's waits go through here, so each ends on an interrupt, at the block's
 * deadline, and when the run is doomed. The caller loops on its own condition; any wake-up may be spurious.
 */
public final class Wait implements AutoCloseable {

    /** Most waits are over by then, and are spared registering on everything that the run has read. */
    private static final long WATCH_AFTER = TimeUnit.MILLISECONDS.toNanos(1);

    private static final long LONGEST_WITH_CONNECTION = TimeUnit.MILLISECONDS.toNanos(100);

    private final @Nullable Txn txn;
    private final Object subject;
    private @Nullable Spin spin;
    private boolean idle;
    private @Nullable BooleanSupplier ownHandlersWork;
    private long firstSleep = -1;
    private @Nullable Watcher watcher;

    /** A wait for {@code subject}, whose {@code toString} completes the words "waiting for". */
    public Wait(@Nullable Txn txn, Object subject) {
        this.txn = txn;
        this.subject = subject;
    }

    /** The cell's version, once no commit holds it. */
    public static long untilUnlocked(Txn txn, Cell cell) {
        long word = Cells.word(cell);
        if ((word & Cells.LOCKED) != 0) {
            try (Wait wait = new Wait(txn, cell)) {
                for (; (word & Cells.LOCKED) != 0; word = Cells.word(cell)) {
                    if (!wait.spin()) { // a lock is held for nanoseconds, or for as long as a database takes to commit
                        wait.nap();
                    }
                }
            }
        }
        return word;
    }

    /** Pauses without sleeping, which costs far more than a short wait. Returns false once it is time to sleep. */
    public boolean spin() {
        if (spin == null) {
            spin = new Spin(ThreadState.ofThisThread().recentWaits);
        }
        return spin.pause();
    }

    /** How long it has been since this wait first slept. */
    public long elapsed() {
        long now = Deadline.now();
        if (firstSleep < 0) {
            firstSleep = now;
        }
        return now - firstSleep;
    }

    /** Sleeps briefly, for a condition that nobody announces. A change to what the run has read ends the run. */
    public void nap() {
        ensureMayWait();
        if (txn != null && elapsed() >= WATCH_AFTER) {
            requireCurrentReads(txn);
        }
        sleep(endOfNap());
    }

    private long endOfNap() {
        return Deadline.after(Spin.napAfter(elapsed()));
    }

    /** Sleeps until unparked or until {@code wakeBy}. A change to what the run has read ends the run. */
    public void park(long wakeBy) {
        ensureMayWait();
        sleep(txn == null ? wakeBy : Math.min(wakeBy, watchReads(txn)));
    }

    /** Returns the time by which the reads must be looked at again. */
    private long watchReads(Txn run) {
        if (run.size() == 0 && run.reentry() == null && Validation.borrowedCount(run) == 0) {
            return Deadline.NEVER;
        }
        if (watcher == null && elapsed() >= WATCH_AFTER) {
            StackProbe.require();
            watcher = new Watcher(Watcher.unparking(Thread.currentThread()));
            run.forEachReadSet(watcher::watchAll);
        }
        if (watcher != null) {
            watcher.takeNotice();
        }
        if (!requireCurrentReads(run)) {
            return endOfNap(); // the holder of its lock may have looked for watchers already
        }
        return watcher == null ? Deadline.after(WATCH_AFTER) : Deadline.NEVER;
    }

    /** Ends the run if a read is stale. Returns false if one is locked, and so may be about to be. */
    private boolean requireCurrentReads(Txn run) {
        Cell cell = Validation.firstDoubtfulOwn(run, null);
        if (cell != null && Validation.isNewer(cell, run.snapshot)) {
            if (idle) {
                run.history().excuseLoss();
            }
            throw run.conflictOn(cell);
        }
        return cell == null;
    }

    /** While idle, a block with priority holds nobody up, and a change to what a block has read is not a loss. */
    public void markIdle() {
        idle = true;
        announceIdle(true);
    }

    private void announceIdle(boolean isIdle) {
        Claim claim = txn == null ? null : txn.claim();
        if (claim != null) {
            claim.idle = isIdle;
        }
    }

    /** Throws if the thread is interrupted, the block is out of time or the run is doomed. */
    public void ensureMayWait() {
        if (Thread.currentThread().isInterrupted()) {
            throw interrupted(txn, subject);
        }
        if (txn != null) {
            if (Deadline.hasPassed(txn.deadline)) {
                throw timedOut(txn, subject);
            }
            RollbackCause doom = txn.doom();
            if (doom != null) {
                throw txn.signal(doom);
            }
        }
    }

    private void sleep(long wakeBy) {
        if (firstSleep < 0) {
            firstSleep = Deadline.now();
        }
        long until = txn == null ? wakeBy : Math.min(Math.min(wakeBy, txn.deadline), askDatabase(txn));
        if (until == Deadline.NEVER) {
            LockSupport.park(subject);
        } else {
            LockSupport.parkNanos(subject, until - Deadline.now());
        }
    }

    /**
     * Ends a run whose connection or rows another block needs. Nobody announces that, so this returns when to ask again.
     */
    private long askDatabase(Txn run) {
        ForkState.Connected connected = run.connected();
        if (connected == null) {
            return Deadline.NEVER;
        }
        boolean atWork = ownHandlersWork != null && ownHandlersWork.getAsBoolean();
        if (!atWork && connected.mustLetGo(run, subject, elapsed())) {
            throw run.signal(RollbackCause.DEADLOCK);
        }
        return Deadline.after(Math.max(WATCH_AFTER, Math.min(LONGEST_WITH_CONNECTION, elapsed() / 4)));
    }

    /** While {@code atWork} holds, the run itself is at work on other threads. */
    public void markForOwnHandlers(BooleanSupplier atWork) {
        ownHandlersWork = atWork;
    }

    @Override
    public void close() {
        if (watcher != null) {
            watcher.release();
        }
        announceIdle(false);
        if (firstSleep >= 0 && Flight.isOn()) {
            Flight.waited(txn == null ? null : txn.settings.name(), subject, elapsed());
        }
        if (spin != null) {
            spin.end();
        }
    }

    public static TransactionInterruptedException interrupted(@Nullable Txn txn, Object subject) {
        return Failures.interrupted(txn == null ? null : txn.settings.describe(), subject);
    }

    public static TransactionTimeoutException timedOut(Txn txn, Object subject) {
        return Failures.timedOut(txn.settings.describe(), subject);
    }
}
