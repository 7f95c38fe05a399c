package io.transactors.internal.server;

import io.transactors.internal.block.Fork;
import io.transactors.internal.block.Nesting;
import io.transactors.internal.graph.Sleeper;
import io.transactors.internal.group.GroupMember;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Spin;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.ForkLink;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.waiting.Blocked;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Calls whose handlers run on other threads while the caller waits.
 *
 * <p>Parallel handlers that share a server can get in each other's way, and the run then rolls itself back. Its reruns make
 * the calls in turn. But handlers may also meet, so the next one starts as soon as all before it wait for a message, or have
 * taken so long that they may be waiting for it in some other way.
 */
public final class ForkedCalls<R extends @Nullable Object> implements Blocked.Handlers, Effect {
    private static final long FIRST_PATIENCE = TimeUnit.MILLISECONDS.toNanos(250);

    /** A request, ready to be handled on whatever thread runs it. */
    public record Job<R extends @Nullable Object>(ServerCore<?, ?> server, Supplier<R> work) {}

    private final GroupMember caller;
    private final List<ServerCore<?, ?>> servers;
    private final List<Fork<R>> forks;
    private volatile int started;

    private ForkedCalls(Txn txn, List<? extends Job<? extends R>> jobs) {
        caller = GroupMember.of(txn); // before the forks, which share it
        servers = new ArrayList<>(jobs.size());
        forks = new ArrayList<>(jobs.size());
        for (Job<? extends R> job : jobs) {
            servers.add(job.server());
            forks.add(new Fork<>(txn, jobs.size() > 1, job.work()::get));
        }
    }

    /** Runs the jobs and returns their results. If one fails or the wait ends early, all are undone. */
    public static <R extends @Nullable Object> List<R> runAll(Txn txn, List<? extends Job<? extends R>> jobs) {
        return Nesting.behindSavepoint(txn, () -> new ForkedCalls<R>(txn, jobs).run(txn));
    }

    private List<R> run(Txn txn) {
        ForkLink outer = txn.fork();
        try {
            await(txn);
            Fork<R> failed = firstFailed();
            if (failed != null) {
                undo();
                failed.join();
                failed.result(); // throws
            }
            forks.forEach(Fork::join);
            List<R> results = new ArrayList<>(forks.size());
            forks.forEach(fork -> results.add(fork.result()));
            if (forks.size() > 1) {
                txn.perform(this);
            }
            return results;
        } catch (Throwable failure) {
            undo();
            if (outer == null || !outer.isAbandoned()) {
                caller.lastFailedForkRound = caller.forkRounds;
            }
            throw failure;
        } finally {
            if (outer == null) {
                int finished = caller.forkRounds; // only the run's own thread writes it
                caller.forkRounds = finished + 1;
            }
        }
    }

    /** Gives all up before any is undone, so that none sees another's undoing. */
    @Override
    public void undo() {
        forks.forEach(Fork::abandon);
    }

    /** Starts the forks, and waits until all are done or one has failed. */
    private void await(Txn txn) {
        int clashes = txn.history().losses(RollbackCause.SELF_ROLLBACK);
        long patience = clashes == 0 ? 0 : FIRST_PATIENCE << (2 * (clashes - 1));
        long nextStart = 0;
        while (patience == 0 && started < forks.size()) {
            startNext();
        }
        try (Blocked blocked = new Blocked(txn, Blocked.Kind.HANDLERS, this)) {
            while (firstFailed() == null && (started < forks.size() || atWork() > 0)) {
                if (started < forks.size() && (atWork() <= receives() || Deadline.hasPassed(nextStart))) {
                    nextStart = Deadline.after(patience);
                    startNext();
                } else if (!blocked.spin()) {
                    // Nobody announces that a handler has begun to wait for a message.
                    blocked.park(
                            started < forks.size() ? Deadline.after(Spin.napAfter(blocked.elapsed())) : Deadline.NEVER);
                }
            }
        }
    }

    private void startNext() {
        int next = started;
        started = next + 1;
        forks.get(next).start(servers.get(next).executor());
    }

    private long receives() {
        return caller.waits.stream().filter(Sleeper::awaitsMessage).count();
    }

    private @Nullable Fork<R> firstFailed() {
        for (int i = 0; i < started; i++) {
            if (forks.get(i).hasFailed()) {
                return forks.get(i);
            }
        }
        return null;
    }

    @Override
    public int atWork() {
        int count = 0;
        for (int i = 0; i < started; i++) {
            count += forks.get(i).isDone() ? 0 : 1;
        }
        return count;
    }

    @Override
    public boolean hasAnyThread() {
        return forks.stream().anyMatch(Fork::hasThread);
    }

    @Override
    public boolean isOver() {
        return started < forks.size() || atWork() == 0 || firstFailed() != null;
    }

    @Override
    public String toString() {
        return "the reply of " + servers.get(0) + (servers.size() > 1 ? " and others" : "");
    }
}
