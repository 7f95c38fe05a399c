package io.transactors.internal.graph;

import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** How other runs stand to one run, at one instant. One search answers for all who queue for that run's servers. */
public final class Relatives {
    enum Link {
        DEPENDENCY,
        DEPENDENT,
        LOAN
    }

    private static final Set<Link> FALLS_WITH = EnumSet.of(Link.DEPENDENCY, Link.LOAN);
    private static final Set<Link> TAKES_ALONG = EnumSet.of(Link.DEPENDENT, Link.LOAN);

    private final Set<Descriptor> dependencies;
    private final Set<Descriptor> dependents;
    private final Set<Descriptor> fallsWith;
    private final Set<Descriptor> takesAlong;
    private final Set<Descriptor> coworkers;
    private final int limit;

    private Relatives(Descriptor self, int limit) {
        this.limit = limit;
        List<Descriptor> start = List.of(self);
        dependencies = closure(start, EnumSet.of(Link.DEPENDENCY), limit);
        dependents = closure(start, EnumSet.of(Link.DEPENDENT), limit);
        fallsWith = closure(start, FALLS_WITH, limit);
        takesAlong = closure(start, TAKES_ALONG, limit);
        List<Descriptor> receivers = new ArrayList<>(fallsWith);
        receivers.removeIf(run -> !run.awaitsMessage());
        coworkers = closure(receivers, TAKES_ALONG, limit);
        for (Descriptor other : dependencies) {
            if (dependents.contains(other)) {
                Fellows.unite(self, other);
            }
        }
    }

    /** Null if a search met {@code limit} runs. */
    public static @Nullable Relatives of(Descriptor self, int limit) {
        Relatives found = self.lock.locked(() -> ofLocked(self, limit));
        return found.isWhole() ? found : null;
    }

    static Relatives ofLocked(Descriptor self, int limit) {
        return new Relatives(self, limit);
    }

    private boolean isWhole() {
        return fallsWith.size() < limit && takesAlong.size() < limit && coworkers.size() < limit;
    }

    /** Whether anything has ever linked the two, even through others. If not, they are strangers. */
    public static boolean mayBe(Descriptor first, Descriptor second) {
        return first.lock.root() == second.lock.root();
    }

    /** Whether the two are known to depend on each other. It makes no search. */
    public static boolean areKnownFellows(Descriptor first, Descriptor second) {
        return mayBe(first, second) && first.lock.locked(() -> Fellows.areKnown(first, second));
    }

    /** Whether {@code run} depends, directly or not, on another that {@code wanted} accepts. That is asked under no lock. */
    public static boolean dependsOn(@Nullable Descriptor run, Predicate<Descriptor> wanted) {
        return run != null
                && run.lock.locked(() -> closure(List.of(run), EnumSet.of(Link.DEPENDENCY), Integer.MAX_VALUE)).stream()
                        .anyMatch(other -> other != run && wanted.test(other));
    }

    public boolean isDependency(Descriptor other) {
        return dependencies.contains(other);
    }

    /** Whether each depends on the other, through messages and meetings. */
    public boolean isFellow(Descriptor other) {
        return dependencies.contains(other) && dependents.contains(other);
    }

    /** Whether this run's rollback would spread to {@code other}. */
    public boolean takesAlong(Descriptor other) {
        return takesAlong.contains(other);
    }

    /** Whether the rollback of either would spread to the other. */
    public boolean sharesFate(Descriptor other) {
        return takesAlong.contains(other) && fallsWith.contains(other);
    }

    /** Whether both are, or depend on, one run that waits for a message. Their answers to it would make them a group. */
    public boolean isCoworker(Descriptor other) {
        return coworkers.contains(other);
    }

    /** The starts and the unfinished runs that they lead to, or the first {@code limit} of them. */
    static Set<Descriptor> closure(List<Descriptor> starts, Set<Link> links, int limit) {
        List<Descriptor> order = new ArrayList<>(starts);
        Set<Descriptor> reached = new HashSet<>(starts);
        for (int i = 0; i < order.size() && order.size() < limit; i++) {
            for (Link link : links) {
                List<Descriptor> linked = linked(order.get(i), link);
                for (int j = 0; j < linked.size() && order.size() < limit; j++) {
                    Descriptor next = linked.get(j);
                    if (!next.state.isFinished() && reached.add(next)) {
                        order.add(next);
                    }
                }
            }
        }
        return reached;
    }

    private static List<Descriptor> linked(Descriptor run, Link link) {
        List<Descriptor> linked = switch (link) {
            case DEPENDENCY -> run.dependencies;
            case DEPENDENT -> run.dependents;
            case LOAN -> run.loanPartners();
        };
        return linked == null ? List.of() : linked;
    }
}
