package io.transactors.internal.group;

import io.transactors.internal.graph.ClusterSearch;
import io.transactors.internal.graph.Dependencies;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.Loans;
import io.transactors.internal.graph.State;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Failures;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Wait;
import io.transactors.internal.waiting.Blocked;
import io.transactors.internal.waiting.Setbacks;
import io.transactors.internal.waiting.WaitTarget;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** What a communicating run does at the end of its block: commit with its group, or hold its exception back. */
final class Termination {
    /** How long, in all its runs, a block holds back exceptions that may rest on a loan. Its lender may need it to fail. */
    private static final long HOLD_ON_LOAN = TimeUnit.MILLISECONDS.toNanos(250);

    private static final int MOST_EXCEPTIONS_DROPPED_ON_LOAN = 3;

    private record GroupToEnd(Descriptor self) implements WaitTarget {
        @Override
        public boolean isOver() {
            return self.poked || self.state != State.ENDED;
        }

        @Override
        public String toString() {
            return "the transactions that it depends on to end";
        }
    }

    private record SendersToSettle(Descriptor self) implements WaitTarget {
        @Override
        public boolean isOver() {
            return self.state == State.ABORTED || !Dependencies.hasOpenDependency(self);
        }

        @Override
        public String toString() {
            return "the senders of its messages to settle, before throwing an exception";
        }
    }

    private Termination() {}

    static void commit(GroupMember self) {
        self.txn.ensureLive();
        if (self.dependencies != null) {
            self.txn.history(); // for its wait, during which another thread may be committing it
        }
        List<Descriptor> group = search(self);
        if (group == null) {
            group = awaitGroup(self);
        }
        if (group != null) {
            CollectiveCommit.run(self, group);
        }
    }

    /** Ends the run and, if that completes a group, takes charge of it. Only one member's search can do so. */
    static @Nullable List<Descriptor> search(Descriptor self) {
        long began = CommitTimers.start();
        List<Descriptor> group = self.lock.locked(() -> {
            if (!self.state.isOpen()) {
                return null;
            }
            if (self.dependencies != null) { // else it goes straight on to COMMITTING
                self.poked = false;
                self.state = State.ENDED;
            }
            List<Descriptor> found = ClusterSearch.groupOf(self);
            for (int i = 0; found != null && i < found.size(); i++) {
                found.get(i).state = State.COMMITTING;
            }
            List<Descriptor> fallen = found == null ? null : Loans.rollBackIfFailed(found);
            return fallen == null ? found : fallen;
        });
        CommitTimers.addSearch(began);
        if (group != null && self.state == State.ABORTED) {
            Dependencies.wakeAll(group);
            return null;
        }
        return group;
    }

    /** Returns the group if this thread is to commit it, or null once another has. */
    private static @Nullable List<Descriptor> awaitGroup(Descriptor self) {
        try (Blocked blocked = new Blocked(self.txn, Blocked.Kind.COMMIT, new GroupToEnd(self))) {
            while (self.state == State.ENDED) {
                if (self.poked) {
                    List<Descriptor> group = search(self);
                    if (group != null) {
                        return group;
                    }
                } else if (!blocked.spin()) {
                    parkOrWithdraw(self, blocked);
                }
            }
            awaitOutcome(self, blocked);
        }
        if (self.state == State.COMMITTED) {
            return null;
        }
        throw self.failure != null ? self.failure.get() : Failures.rethrow(self.txn.signal(self.cause));
    }

    /** An interrupt, a timeout or a stale read counts only if the run can still leave its group. */
    private static void parkOrWithdraw(Descriptor self, Blocked blocked) {
        try {
            blocked.park(Deadline.NEVER);
        } catch (Throwable reason) {
            if (Dependencies.abort(self, RollbackCause.EXCEPTION)) {
                throw reason;
            }
            self.txn.verdict = null; // it came too late: the group is being committed
        }
    }

    /** Another thread is committing this run and may already have decided, so this wait cannot be cut short. */
    private static void awaitOutcome(Descriptor self, Blocked blocked) {
        boolean interrupted = false;
        long deadline = self.txn.deadline();
        while (self.state == State.COMMITTING) {
            if (blocked.spin()) {
                continue;
            }
            if (!self.sleepsUnfiled) {
                self.sleepsUnfiled = true; // and look once more before sleeping
                continue;
            }
            interrupted |= Thread.interrupted();
            if (interrupted || Deadline.hasPassed(deadline)) {
                self.wantsOut = true;
            }
            if (self.wantsOut || deadline == Deadline.NEVER) {
                LockSupport.park(self);
            } else {
                LockSupport.parkNanos(self, deadline - Deadline.now());
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
            if (self.state == State.ABORTED && self.failure == null) {
                throw Wait.interrupted(self.txn, new GroupToEnd(self));
            }
        }
    }

    /** Waits until each sender has committed, or cannot commit before this run ends. */
    static void holdException(GroupMember self) {
        Txn txn = self.txn;
        if (self.hasSharedAServer) {
            holdForLoans(self);
        }
        SendersToSettle senders = new SendersToSettle(self);
        try (Blocked blocked = new Blocked(txn, Blocked.Kind.EXCEPTION, senders)) {
            for (int wakeUps = 0; !blocked.isReleased() && !senders.isOver(); wakeUps++) {
                if (wakeUps > 1) {
                    blocked.reconsider(); // a sender may have committed, and the rest may be waiting for this run
                }
                blocked.park(Deadline.NEVER);
            }
        }
        // Under the lock, so that a rollback that has reached a sender has reached this run too.
        if (self.lock.locked(() -> self.state == State.ABORTED && !self.exceptionStands)) {
            throw txn.signal(self.cause);
        }
        // It may have missed a sender's rows, and no version would show that.
        if (txn.isPinned() && (self.poked || Dependencies.hasSenderCommittedAfter(self, txn.snapshot()))) {
            throw txn.signal(RollbackCause.CONFLICT);
        }
    }

    /** A run on loan may have seen half of another's work. If the loan fails meanwhile, the exception is dropped. */
    private static void holdForLoans(Descriptor self) {
        Loans.Outlook outlook = Loans.outlook(self);
        if (outlook == Loans.Outlook.PROVEN) {
            return;
        }
        Setbacks past = Setbacks.of(self.txn.history());
        if (outlook == Loans.Outlook.DOUBTFUL && past.failedLoans() < MOST_EXCEPTIONS_DROPPED_ON_LOAN) {
            Loans.fail(self);
            return;
        }
        Wait wait = new Wait(self.txn, "those who share its servers to end, before throwing an exception");
        try (wait) {
            while (past.addExceptionHeld(0) + wait.elapsed() < HOLD_ON_LOAN
                    && Loans.outlook(self) != Loans.Outlook.PROVEN) {
                wait.nap();
            }
        } finally {
            past.addExceptionHeld(wait.elapsed());
        }
    }
}
