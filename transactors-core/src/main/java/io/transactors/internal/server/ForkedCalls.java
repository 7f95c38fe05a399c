package io.transactors.internal.server;

import io.transactors.internal.block.Fork;
import io.transactors.internal.block.Nesting;
import io.transactors.internal.group.GroupMember;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Wait;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Calls whose handlers run on other threads while the caller waits. */
public final class ForkedCalls {
    /** A request, ready to be handled on whatever thread runs it. */
    public record Job<R extends @Nullable Object>(ServerCore<?, ?> server, Supplier<R> work) {}

    private ForkedCalls() {}

    /** Runs the jobs at once and returns their results. If one fails or the wait ends early, all are undone. */
    public static <R extends @Nullable Object> List<R> runAll(Txn txn, List<? extends Job<? extends R>> jobs) {
        GroupMember.of(txn); // before the forks, which share it
        return Nesting.behindSavepoint(txn, () -> {
            List<Fork<R>> forks = new ArrayList<>(jobs.size());
            try {
                for (Job<? extends R> job : jobs) {
                    Fork<R> fork = new Fork<>(txn, jobs.size() > 1, job.work()::get);
                    forks.add(fork);
                    fork.start(job.server().executor());
                }
                Fork<R> failed = await(txn, forks, jobs);
                if (failed != null) {
                    forks.forEach(Fork::abandon);
                    failed.join();
                    failed.result(); // throws
                }
                forks.forEach(Fork::join);
                List<R> results = new ArrayList<>(forks.size());
                forks.forEach(fork -> results.add(fork.result()));
                return results;
            } catch (Throwable failure) {
                forks.forEach(Fork::abandon); // all before any is undone, so that none sees another's undoing
                throw failure;
            }
        });
    }

    /** Waits until all are done or one has failed, and returns that one. */
    private static <R extends @Nullable Object> @Nullable Fork<R> await(
            Txn txn, List<Fork<R>> forks, List<? extends Job<?>> jobs) {
        try (Wait wait = new Wait(txn, new Replies(jobs))) {
            wait.markForOwnHandlers();
            while (true) {
                boolean allDone = true;
                for (Fork<R> fork : forks) {
                    allDone &= fork.isDone();
                    if (fork.hasFailed()) {
                        return fork;
                    }
                }
                if (allDone) {
                    return null;
                }
                if (!wait.spin()) {
                    wait.park(Deadline.NEVER);
                }
            }
        }
    }

    private record Replies(List<? extends Job<?>> jobs) {
        @Override
        public String toString() {
            return "the reply of " + jobs.get(0).server() + (jobs.size() > 1 ? " and others" : "");
        }
    }
}
