package io.transactors.internal.graph;

import io.transactors.internal.rerun.RollbackCause;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The edges between descriptors, and the changes of state that travel along them. */
public final class Dependencies {
    private static final int PRUNE_FROM = 16;
    private static final int MOST_TOLD_OF_A_WAIT = 64;

    private Dependencies() {}

    /** Makes {@code receiver} depend on the sender of {@code message}. Returns false if the message is invalid. */
    public static boolean take(Descriptor receiver, Tentative message) {
        Descriptor sender = message.sender();
        if (sender == null || sender == receiver || sender.state.isFinished()) {
            return !message.isInvalid();
        }
        GroupLock.unite(receiver.lock, sender.lock);
        boolean taken = receiver.lock.locked(() -> {
            if (message.isInvalid()) {
                return false;
            }
            if (sender.state != State.COMMITTED && receiver.state == State.RUNNING) {
                message.user = receiver;
                link(receiver, sender);
            }
            return true;
        });
        wakeIfWatching(sender);
        return taken;
    }

    /** Makes two transactions depend on each other. Returns false, changing nothing, unless both are still open. */
    public static boolean tie(Descriptor first, Descriptor second) {
        return tie(first, List.of(second));
    }

    /** Ties {@code hub} to each of {@code others}, or, unless all are still open, to none. */
    public static boolean tie(Descriptor hub, List<Descriptor> others) {
        for (Descriptor other : others) {
            GroupLock.unite(hub.lock, other.lock);
        }
        return hub.lock.locked(() -> {
            boolean allOpen = hub.state.isOpen();
            for (Descriptor other : others) {
                allOpen &= other.state.isOpen();
            }
            for (Descriptor other : others) {
                if (allOpen && other != hub) {
                    link(hub, other);
                    link(other, hub);
                }
            }
            return allOpen;
        });
    }

    private static void link(Descriptor dependent, Descriptor dependency) {
        List<Descriptor> known = dependent.dependencies;
        if (known != null && known.get(known.size() - 1) == dependency) {
            return;
        }
        if (known == null) {
            known = new ArrayList<>(2);
            dependent.dependencies = known;
        }
        if (dependency.dependents == null) {
            dependency.dependents = new ArrayList<>(2);
        }
        List<Descriptor> dependents = dependency.dependents;
        if (dependents.size() >= Math.max(PRUNE_FROM, 2 * dependency.dependentsKept)) {
            dependents.removeIf(other -> other.state.isFinished()); // a receiver that reruns again and again
            dependency.dependentsKept = dependents.size();
        }
        dependents.add(dependent); // first: should the second add fail, a rollback still spreads
        known.add(dependency);
    }

    /** A new edge may let a queued call in, or an exception out. */
    public static void wakeIfWatching(Descriptor descriptor) {
        descriptor.waits.forEach(Sleeper::noticeEdge);
    }

    /**
     * For a sender that has begun to wait for those who took its messages. Only the newest are told, or a block that asks
     * thousands in turn would do quadratic work; the others notice at their next look.
     */
    public static void wakeWatchingDependents(Descriptor sender) {
        List<Descriptor> newest = sender.lock.locked(() -> {
            List<Descriptor> all = sender.dependents == null ? List.of() : sender.dependents;
            return unfinished(all.subList(Math.max(0, all.size() - MOST_TOLD_OF_A_WAIT), all.size()));
        });
        newest.forEach(Dependencies::wakeIfWatching);
    }

    /** Makes a message invalid, and rolls back the transaction that took it. */
    public static void withdraw(Descriptor sender, Tentative message) {
        if (sender.state == State.ABORTED) {
            message.invalidate();
        } else {
            wakeAll(sender.lock.locked(() -> {
                Descriptor user = message.user;
                message.invalidate();
                return user == null ? List.<Descriptor>of() : undoUse(sender, user);
            }));
        }
        sender.dropWithdrawn();
    }

    /** Rolls a run back because it undid something that a fellow member had used. */
    public static void rollBackSelf(Descriptor self) {
        wakeAll(self.lock.locked(() -> undoUse(self, self)));
    }

    private static List<Descriptor> undoUse(Descriptor self, Descriptor user) {
        if (!self.state.isOpen() || !user.state.isOpen()) {
            return List.of();
        }
        List<Descriptor> dependencies = self.dependencies;
        self.cause = RollbackCause.SELF_ROLLBACK; // has a meaning only if the rollback comes round to it
        List<Descriptor> aborted = spread(List.of(user));
        if (self.state == State.ABORTED) {
            self.exceptionStands = dependencies == null || dependencies.stream().allMatch(d -> d.state.isFinished());
        } else {
            self.cause = RollbackCause.DEPENDENCY;
        }
        return aborted;
    }

    /** Rolls back an open transaction and all that depend on it. Returns false if it was no longer open. */
    public static boolean abort(Descriptor victim, RollbackCause cause) {
        List<Descriptor> aborted = victim.lock.locked(() -> {
            if (!victim.state.isOpen()) {
                return List.of();
            }
            victim.cause = cause;
            return spread(List.of(victim));
        });
        wakeAll(aborted);
        return !aborted.isEmpty();
    }

    /** Rolls back a group whose commit failed. With a {@code failure}, the members throw it instead of running again. */
    public static void abortGroup(
            List<Descriptor> group, RollbackCause cause, @Nullable Supplier<? extends RuntimeException> failure) {
        wakeAll(group.get(0).lock.locked(() -> {
            for (Descriptor member : group) {
                member.cause = cause;
                member.failure = member.failure == null ? failure : member.failure;
            }
            return spread(group);
        }));
    }

    private static List<Descriptor> spread(List<Descriptor> origins) {
        List<Descriptor> aborted = new ArrayList<>(origins);
        for (Descriptor origin : origins) {
            origin.state = State.ABORTED;
        }
        for (int i = 0; i < aborted.size(); i++) {
            Descriptor next = aborted.get(i);
            if (next.dependents != null) {
                for (Descriptor dependent : next.dependents) {
                    // It is open or aborted: it cannot be committing while it depends on one that had not committed.
                    if (dependent.state != State.ABORTED) {
                        dependent.state = State.ABORTED;
                        aborted.add(dependent);
                    }
                }
            }
            forgetEdges(next);
        }
        return aborted;
    }

    /** Marks a group as committed, which makes its messages stable, and has its waiting dependents search again. */
    public static void commitGroup(List<Descriptor> group) {
        List<Descriptor> waiting = group.get(0).lock.locked(() -> {
            for (int i = 0; i < group.size(); i++) {
                group.get(i).state = State.COMMITTED;
            }
            List<Descriptor> poked = List.of();
            for (int i = 0; i < group.size(); i++) {
                Descriptor member = group.get(i);
                for (int j = 0; member.dependents != null && j < member.dependents.size(); j++) {
                    Descriptor dependent = member.dependents.get(j);
                    if (!dependent.state.isOpen()) {
                        continue;
                    }
                    dependent.poked = true;
                    if (dependent.state == State.ENDED || !dependent.waits.isEmpty()) {
                        poked = poked.isEmpty() ? new ArrayList<>() : poked;
                        poked.add(dependent);
                    }
                }
                forgetEdges(member);
            }
            return poked;
        });
        wakeAll(group);
        wakeAll(waiting);
    }

    private static void forgetEdges(Descriptor finished) {
        finished.dependencies = null;
        finished.dependents = null;
        finished.marks = null;
        finished.reach = null;
    }

    private static void wakeAll(List<Descriptor> descriptors) {
        for (int i = 0; i < descriptors.size(); i++) {
            descriptors.get(i).wake();
        }
    }

    /** A copy of the dependencies that have not finished. */
    public static List<Descriptor> dependenciesOf(Descriptor descriptor) {
        return descriptor.lock.locked(() -> unfinished(descriptor.dependencies));
    }

    public static List<Descriptor> dependentsOf(Descriptor descriptor) {
        return descriptor.lock.locked(() -> unfinished(descriptor.dependents));
    }

    private static List<Descriptor> unfinished(@Nullable List<Descriptor> descriptors) {
        if (descriptors == null) {
            return List.of();
        }
        List<Descriptor> copy = new ArrayList<>(descriptors);
        copy.removeIf(descriptor -> descriptor.state.isFinished());
        return copy;
    }
}
