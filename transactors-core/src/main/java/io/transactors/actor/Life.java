package io.transactors.actor;

import io.transactors.internal.mailbox.Inbox;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Log;
import io.transactors.internal.support.Threads;
import io.transactors.internal.txn.Wait;
import io.transactors.stm.Action;
import io.transactors.stm.Stm;
import io.transactors.stm.TransactionInterruptedException;
import io.transactors.stm.TransactorFailedException;
import java.util.Objects;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** A transactor's thread, from its start through its restarts to its end. */
final class Life {
    private static final int FAILURES_PER_MESSAGE = 3;

    private final Inbox<?> inbox;
    private final ActorOptions options;
    private final CompletableFuture<@Nullable Void> ended = new CompletableFuture<>();

    // Guarded by this.
    private boolean started;
    private boolean running;
    private @Nullable Thread thread;

    private volatile boolean stopped;
    private volatile @Nullable Throwable failure;

    Life(Inbox<?> inbox, ActorOptions options) {
        this.inbox = inbox;
        this.options = options;
        inbox.setAwaitingStart(true);
    }

    void start(Action<Exception> run) {
        if (Stm.inTransaction()) {
            ensureStartable();
            Stm.afterCommit(() -> start(run));
            return;
        }
        synchronized (this) {
            ensureStartable();
            started = true;
            inbox.setAwaitingStart(false);
        }
        try {
            Executor executor = options.profile.executor();
            if (executor == null) {
                String name = options.profile.name();
                Threads.start(name == null ? inbox.toString() : name, () -> live(run));
            } else {
                executor.execute(() -> live(run));
            }
        } catch (RuntimeException | Error refusal) {
            end(refusal);
            throw refusal;
        }
    }

    private synchronized void ensureStartable() {
        if (started) {
            throw new IllegalStateException(
                    inbox + " has already been started. A transactor runs once; make a new one.");
        }
        inbox.ensureOpen();
    }

    private void live(Action<Exception> run) {
        Throwable outcome = null;
        try {
            synchronized (this) {
                thread = Thread.currentThread();
                running = true;
            }
            inbox.dedicateToCurrentThread();
            outcome = runWithRestarts(run);
        } finally {
            synchronized (this) {
                running = false;
                Thread.interrupted(); // the thread may be an executor's, and stop() meant only run()
            }
            end(outcome);
            synchronized (this) {
                thread = null;
            }
        }
    }

    /** Returns the failure that ended it, or null. */
    private @Nullable Throwable runWithRestarts(Action<Exception> run) {
        int restarts = 0;
        while (!stopped) {
            try {
                run.run();
                return null;
            } catch (Throwable thrown) {
                if (inbox.isEndOfMessages(thrown) || (stopped && isInterruption(thrown))) {
                    return null;
                }
                ActorOptions.Restarts policy = options.restarts;
                if (policy != null && inbox.blame(thrown, Math.min(FAILURES_PER_MESSAGE, policy.most()))) {
                    restarts = 0;
                }
                if (policy == null || stopped || restarts >= policy.most()) {
                    Log.get().error("{} failed and has ended.", inbox, thrown);
                    return thrown;
                }
                Log.get().warn("{} failed and will be restarted.", inbox, thrown);
                double delay = Math.scalb((double) policy.firstDelay(), restarts++);
                pause((long) Math.min(delay, (double) policy.longestDelay()));
            }
        }
        return null;
    }

    private static boolean isInterruption(Throwable thrown) {
        return thrown instanceof InterruptedException || thrown instanceof TransactionInterruptedException;
    }

    private void pause(long nanos) {
        long until = Deadline.after(nanos);
        while (true) {
            Thread.interrupted(); // only stop() cuts the pause short, and it sets its flag before it interrupts
            if (stopped || Deadline.hasPassed(until)) {
                return;
            }
            LockSupport.parkNanos(this, until - Deadline.now());
        }
    }

    private void end(@Nullable Throwable outcome) {
        failure = outcome;
        try {
            inbox.abandon(outcome != null ? "the transactor failed" : "the transactor has ended");
        } finally {
            if (outcome == null) {
                ended.complete(null);
            } else {
                ended.completeExceptionally(outcome);
            }
        }
    }

    CompletableFuture<@Nullable Void> whenEnded() {
        CompletableFuture<@Nullable Void> view = new CompletableFuture<>();
        var unused = ended.whenComplete((nothing, thrown) -> {
            if (thrown == null) {
                view.complete(null);
            } else {
                view.completeExceptionally(thrown);
            }
        });
        return view;
    }

    void join() {
        if (Stm.inTransaction()) {
            throw new IllegalStateException(
                    "join() on " + inbox + " was called inside a block, which the transactor may"
                            + " be waiting for. Join after the block.");
        }
        synchronized (this) {
            if (thread == Thread.currentThread() && !ended.isDone()) {
                throw new IllegalStateException(inbox + " cannot join itself.");
            }
            if (!started && !inbox.isClosed()) {
                throw new IllegalStateException(inbox + " has not been started, so join() would wait for ever.");
            }
        }
        awaitEnd();
        if (failure != null) {
            throw new TransactorFailedException(inbox + " failed with " + failure, failure);
        }
    }

    private void awaitEnd() {
        try {
            ended.get();
        } catch (InterruptedException interrupted) {
            Thread.currentThread().interrupt();
            throw Wait.interrupted(null, "the end of " + inbox);
        } catch (ExecutionException | CancellationException failed) {
            Objects.requireNonNull(failure); // join() reports it
        }
    }

    void close(boolean stop) {
        if (Stm.inTransaction()) {
            Stm.afterCommit(() -> shut(stop));
        } else if (shut(stop)) {
            awaitEnd();
        }
    }

    /** Returns whether the current thread may wait for the end. */
    private boolean shut(boolean stop) {
        if (stop) {
            stopped = true;
            synchronized (this) {
                if (thread != null && running) {
                    thread.interrupt();
                }
            }
            inbox.stop();
        } else {
            inbox.close();
        }
        synchronized (this) {
            if (started) {
                return thread != Thread.currentThread();
            }
        }
        end(null);
        return false;
    }
}
