package io.transactors.actor;

import io.transactors.internal.mailbox.Blame;
import io.transactors.internal.mailbox.Inbox;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Failures;
import io.transactors.internal.support.Log;
import io.transactors.internal.support.TimeSource;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Calls a transactor's {@code run()}, and decides whether and when to call it again. Used by its thread alone. */
final class Supervisor {
    private static final long SHORTEST_HEALTHY_RUN = TimeUnit.MILLISECONDS.toNanos(100);

    private final Inbox<?> inbox;
    private final ActorOptions.@Nullable Restarts policy;
    private final @Nullable Executor executor;
    private final TimeSource time;

    /** Restarts in a row that got nowhere. */
    private int restarts;

    /** Apart from the restarts, since to lose one message after another is no reason to give up, but one to slow down. */
    private int doublings;

    Supervisor(Inbox<?> inbox, ActorOptions options) {
        this.inbox = inbox;
        this.policy = options.restarts;
        this.executor = options.profile.executor();
        this.time = options.profile.time();
    }

    /** Returns the failure that ended it, or null. */
    @Nullable
    Throwable supervise(Callable<?> run) {
        while (!inbox.isStopped()) {
            long began = time.now();
            try {
                run.call();
                return null;
            } catch (Throwable thrown) {
                if (inbox.blame().isEndOfMessages(thrown) || (inbox.isStopped() && Failures.isInterruption(thrown))) {
                    inbox.blame().reportMessageInHand(thrown);
                    return null;
                }
                if (!recover(thrown, time.now() - began)) {
                    Log.get().error("{} failed and has ended.", inbox, thrown);
                    return thrown;
                }
            }
        }
        return null;
    }

    /** Returns false to give up. */
    private boolean recover(Throwable failure, long lasted) {
        if ((Thread.interrupted() || Failures.isInterruption(failure)) && isExecutorEnding()) {
            inbox.blame().reportMessageInHand(failure);
            Thread.currentThread().interrupt();
            return false;
        }
        if (policy == null || inbox.isStopped()) {
            inbox.blame().reportMessageInHand(failure);
            return false;
        }
        Blame.Progress progress = inbox.blame().assign(failure, policy.most());
        boolean wasHealthy = lasted > Math.max(policy.longestDelay(), SHORTEST_HEALTHY_RUN);
        restarts = wasHealthy || progress != Blame.Progress.NONE ? 0 : restarts;
        doublings = wasHealthy || progress == Blame.Progress.MADE ? 0 : doublings;
        if (restarts++ >= policy.most()) {
            return false;
        }
        Log.get().warn("{} failed and will be restarted.", inbox, failure);
        double delay = Math.scalb((double) policy.firstDelay(), doublings);
        doublings = Math.min(doublings + 1, Long.SIZE);
        return pause((long) Math.min(delay, (double) policy.longestDelay()));
    }

    /** Whether an interrupt that is not a stop comes from {@code shutdownNow()}. If the executor cannot tell, it may. */
    private boolean isExecutorEnding() {
        try {
            return executor instanceof ExecutorService service ? service.isShutdown() : executor != null;
        } catch (RuntimeException managed) {
            return true;
        }
    }

    /** Returns false if the executor wants its thread back. */
    private boolean pause(long nanos) {
        Thread thread = Thread.currentThread();
        long until = time.after(nanos);
        TimeSource.Alarm alarm =
                nanos == 0 || until == Deadline.NEVER ? () -> {} : time.at(until, () -> LockSupport.unpark(thread));
        try {
            while (true) {
                boolean interrupted = Thread.interrupted(); // first: a stop sets its flag before it interrupts
                if (inbox.isStopped()) {
                    return true;
                }
                if (interrupted && isExecutorEnding()) {
                    thread.interrupt();
                    return false;
                }
                if (time.now() >= until) {
                    return true;
                }
                LockSupport.park(this);
            }
        } finally {
            alarm.cancel();
        }
    }

    @Override
    public String toString() {
        return "the delay before its restart to pass";
    }
}
