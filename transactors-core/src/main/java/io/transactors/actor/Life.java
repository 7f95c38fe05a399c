package io.transactors.actor;

import io.transactors.internal.destination.Wrapper;
import io.transactors.internal.mailbox.Inbox;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Ending;
import io.transactors.internal.support.Handover;
import io.transactors.internal.support.Log;
import io.transactors.internal.support.Threads;
import io.transactors.internal.txn.Wait;
import io.transactors.stm.Stm;
import io.transactors.stm.TransactorFailedException;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** A transactor's thread, from its start to its end. */
final class Life {
    /** Each phase may also lead straight to the last. Whoever enters that one reports the end. */
    private enum Phase {
        NEW,
        QUEUED,
        RUNNING,
        ENDING
    }

    private final Inbox<?> inbox;
    private final ActorOptions options;
    private final Ending ending;
    private final EndFutures futures = new EndFutures();

    // Written under this monitor.
    private Phase phase = Phase.NEW;
    private boolean wasStarted;
    private volatile @Nullable Thread thread;

    private volatile @Nullable Throwable failure;

    Life(Inbox<?> inbox, ActorOptions options) {
        this.inbox = inbox;
        this.options = options;
        this.ending = new Ending(inbox, () -> thread);
        inbox.setAwaitingStart(true);
    }

    void start(Callable<Boolean> run) {
        ensureStartable();
        Wrapper wrapper = Wrapper.of(options.profile.context());
        Callable<Boolean> wrapped = wrapper == null ? run : () -> wrapper.call(run);
        if (Stm.inTransaction()) {
            Stm.afterCommit(() -> launch(() -> live(wrapped)));
        } else {
            launch(() -> live(wrapped));
        }
    }

    private synchronized void ensureStartable() {
        if (wasStarted) {
            throw new IllegalStateException(
                    inbox + " has already been started. A transactor runs once; make a new one.");
        }
        inbox.ensureOpen();
    }

    private void launch(Runnable task) {
        synchronized (this) {
            ensureStartable();
            wasStarted = true;
            phase = Phase.QUEUED;
            inbox.setAwaitingStart(false);
        }
        try {
            Executor executor = options.profile.executor();
            String name = options.profile.name();
            if (executor == null) {
                Threads.start(name == null ? inbox.toString() : name, task);
            } else {
                Handover.submit(executor, task, this::endDropped, inbox::isClosed);
            }
        } catch (RuntimeException | Error refusal) {
            if (advance(Phase.QUEUED, Phase.ENDING)) {
                end(refusal);
            }
            throw refusal;
        }
    }

    private synchronized boolean advance(Phase from, Phase to) {
        if (phase != from) {
            return false;
        }
        phase = to;
        thread = to == Phase.RUNNING ? Thread.currentThread() : null;
        return true;
    }

    private void live(Callable<Boolean> run) {
        if (!advance(Phase.QUEUED, Phase.RUNNING)) {
            return;
        }
        Throwable outcome = null;
        try {
            inbox.dedicateToCurrentThread();
            outcome = new Supervisor(inbox, options).supervise(run);
        } catch (RuntimeException | Error inSupervisor) {
            outcome = inSupervisor;
            throw inSupervisor;
        } finally {
            advance(Phase.RUNNING, Phase.ENDING);
            // The thread may be an executor's. A stop meant only run(); any other interrupt is the executor's to see.
            boolean passOn = Thread.interrupted() && !inbox.isStopped();
            end(outcome);
            if (passOn) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private void endDropped() {
        if (advance(Phase.QUEUED, Phase.ENDING)) {
            Log.get().warn("{} has ended without running, because its executor was shut down.", inbox);
            end(null);
        }
    }

    private void end(@Nullable Throwable outcome) {
        failure = outcome;
        try {
            ending.announceAfter(() -> {
                inbox.abandon(outcome != null ? "the transactor failed" : "the transactor has ended");
                futures.completeWithoutStages(outcome);
            });
        } finally {
            futures.completeAll(outcome); // their stages are the user's code, for which a close must not wait
        }
    }

    CompletableFuture<@Nullable Void> whenEnded() {
        return futures.get();
    }

    void join() {
        if (Stm.inTransaction()) {
            throw new IllegalStateException(
                    "join() on " + inbox + " was called inside a block, which the transactor may"
                            + " be waiting for. Join after the block.");
        }
        synchronized (this) {
            if (!wasStarted && !inbox.isClosed()) {
                throw new IllegalStateException(inbox + " has not been started, so join() would wait for ever.");
            }
        }
        ending.awaitJoin();
        if (!ending.isOver()) {
            throw Thread.currentThread().isInterrupted()
                    ? Wait.interrupted(null, ending)
                    : new IllegalStateException(inbox + " cannot join itself, nor be joined by one that it joins.");
        }
        if (failure != null) {
            throw new TransactorFailedException(inbox + " failed with " + failure, failure);
        }
    }

    /** Closes, and stops after {@code drainNanos}. */
    void close(long drainNanos) {
        atCommitOrThenWait(() -> shut(drainNanos), drainNanos);
    }

    void stop() {
        atCommitOrThenWait(this::halt, Deadline.NEVER);
    }

    private void atCommitOrThenWait(Runnable action, long drainNanos) {
        if (Stm.inTransaction()) {
            Stm.afterCommit(action);
        } else {
            action.run();
            ending.awaitClose(drainNanos);
        }
    }

    private void shut(long drainNanos) {
        if (drainNanos == 0) {
            halt();
            return;
        }
        if (drainNanos != Deadline.NEVER) {
            ending.stopAfter(drainNanos, this::halt); // first, since the close may run a dead-letter handler
        }
        inbox.close();
        if (advance(Phase.NEW, Phase.ENDING)) {
            end(null);
        }
    }

    private void halt() {
        inbox.markStopped(); // before the interrupt, so that run()'s end is not taken for a failure
        synchronized (this) {
            Thread running = thread;
            if (phase == Phase.RUNNING && running != null) {
                running.interrupt();
            }
        }
        inbox.close();
        if (advance(Phase.NEW, Phase.ENDING) || advance(Phase.QUEUED, Phase.ENDING)) {
            end(null);
        }
    }
}
