package io.transactors.internal.block;

import io.transactors.internal.cell.Cell;
import io.transactors.internal.events.Flight;
import io.transactors.internal.events.Tally;
import io.transactors.internal.rerun.BlockHistory;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.rerun.RollbackSignal;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Failures;
import io.transactors.internal.support.StackProbe;
import io.transactors.internal.txn.Claim;
import io.transactors.internal.txn.EffectLog;
import io.transactors.internal.txn.ForkState;
import io.transactors.internal.txn.Participant;
import io.transactors.internal.txn.Retry;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Validation;
import io.transactors.internal.txn.Wait;
import io.transactors.stm.TransactionInterruptedException;
import io.transactors.stm.TransactionTimeoutException;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The end of a run that did not commit: undoes it, and decides between an exception, a sleep and another run. */
final class Rollback {
    private static final int MOST_SELF_ROLLBACKS = 4;
    private static final int MOST_BACK_OFF_DOUBLINGS = 6;

    private final Txn txn;
    private RollbackCause cause = RollbackCause.EXCEPTION;
    private @Nullable Cell culprit;
    private @Nullable Retry retry;
    private boolean retriedInTimedBlock;
    private @Nullable EffectLog undone;

    Rollback(Txn txn) {
        this.txn = txn;
    }

    /** Undoes the run. Returns false if {@code failure} is to reach the caller. */
    boolean recover(Throwable failure, boolean duringCommit) {
        boolean cramped = false;
        try {
            cramped = isStackExhausted(failure);
            if (cramped) {
                return false;
            }
            if (txn.verdict == null && !duringCommit && !endsEveryWait(failure)) {
                confirmException();
            }
            if (txn.verdict != null) {
                cause = txn.verdict;
                culprit = txn.extras().culprit;
            }
            if (cause == RollbackCause.RETRY) {
                RollbackCause doom = txn.doom();
                // A retry that undid its own savepoints on the way out is still a retry.
                if (doom == null || doom == RollbackCause.SELF_ROLLBACK) {
                    retry = new Retry(txn);
                    retriedInTimedBlock = txn.extras().wakeBy != Deadline.NEVER;
                } else {
                    cause = doom;
                }
            }
            ForkState.Connected connected = txn.connected();
            if (connected != null) {
                connected.lost(txn, cause, culprit);
            }
            Participant participant = txn.participant();
            if (participant != null && cause != RollbackCause.EXCEPTION && cause != RollbackCause.RETRY) {
                participant.planRerun(cause);
            }
        } finally {
            undo(cramped);
        }
        return cause != RollbackCause.EXCEPTION;
    }

    /** The JVM reports an overflow while it links code as an {@link InternalError}. */
    private boolean isStackExhausted(Throwable failure) {
        return txn.extras != null
                && txn.extras.concernsOthers()
                && (failure instanceof VirtualMachineError || txn.verdict == RollbackCause.EXCEPTION)
                && !StackProbe.isEnoughToLoadClasses();
    }

    private static boolean endsEveryWait(Throwable failure) {
        return failure instanceof TransactionTimeoutException || failure instanceof TransactionInterruptedException;
    }

    /** An exception may rest on a tentative message, on rows newer than the snapshot or on a stale cache. If so, this sets a verdict. */
    private void confirmException() {
        Participant participant = txn.participant();
        try {
            if (participant != null) {
                participant.holdException();
            }
            if (Resources.confirm(txn) || participant != null || txn.isPinned()) {
                Validation.extend(txn);
            }
        } catch (RollbackSignal overruled) {
            Objects.requireNonNull(txn.verdict);
        }
    }

    private void undo(boolean cramped) {
        txn.runner = null;
        Participant run = txn.participant();
        if (cramped) {
            Rescue.release(this);
        } else {
            release();
        }
        txn.clearRun();
        report(run);
        if (undone != null) {
            undone.afterRollback();
        }
    }

    /** Lets go of all that others may wait for. */
    void release() {
        Participant participant = txn.participant();
        if (participant != null) {
            participant.abort();
        }
        Claim claim = txn.claim();
        if (claim != null) {
            claim.release();
        }
        undone = Nesting.undoEffects(txn, 0);
        if (txn.sharedIfAny() != null) {
            txn.shared().lasting.undo();
        }
        if (participant != null) {
            participant.release();
        }
    }

    private void report(@Nullable Participant run) {
        Tally tally = txn.settings.tally();
        if (tally != null) {
            tally.countRollback(cause.label(), culprit);
        }
        if (Flight.isOn()) {
            Flight.rollback(txn.settings.name(), run, cause.label(), culprit);
        }
    }

    /** Waits until it is worth running the block again. Returns false if {@code onRetry} has taken that over. */
    boolean awaitNextRun(@Nullable Consumer<Retry> onRetry) {
        boolean excused = txn.history != null && txn.history.takeExcuse();
        if (cause == RollbackCause.REHEARSAL || (excused && retry == null)) {
            return true; // its next wait finds an interrupt, or a deadline that has passed
        }
        if (retry == null) {
            lose();
            Decider.Losses losses = Resources.lossesOf(txn);
            if (losses != null) {
                losses.beforeRerun(txn);
            }
            return true;
        }
        retry.ensureCanWake(txn);
        if (txn.history != null && !retriedInTimedBlock) {
            // It sleeps for another reason, and afterwards its timed waits start afresh.
            txn.history.forgetDeadlines();
        }
        if (onRetry != null) {
            onRetry.accept(retry);
            return false;
        }
        retry.sleep(txn);
        return true;
    }

    private void lose() {
        BlockHistory history = txn.history();
        history.lose(cause, culprit);
        String block = txn.settings.describe();
        if (history.losses(RollbackCause.SELF_ROLLBACK) >= MOST_SELF_ROLLBACKS) {
            throw Failures.keepsRollingItselfBack(block, MOST_SELF_ROLLBACKS);
        }
        if (history.losses() >= txn.settings.maxAttempts()) {
            throw Failures.tooManyAttempts(
                    block, history.losses(), culprit == null ? cause : "a conflict on " + culprit);
        }
        if (Deadline.hasPassed(txn.deadline)) {
            throw Wait.timedOut(txn, "a run free of conflicts");
        }
        if (history.losses() > MOST_BACK_OFF_DOUBLINGS && Thread.currentThread().isInterrupted()) {
            throw Wait.interrupted(txn, "a run free of conflicts"); // so many reruns amount to a wait
        }
        // A random pause lets the winner get clear, and keeps two rivals from colliding in step.
        int spins = ThreadLocalRandom.current().nextInt(8 << Math.min(history.losses(), MOST_BACK_OFF_DOUBLINGS));
        for (; spins > 0; spins--) {
            Thread.onSpinWait();
        }
    }
}
