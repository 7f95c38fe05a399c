package io.transactors.internal.waiting;

import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.Relatives;
import io.transactors.internal.support.Deadline;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Applies the rules for waiting to a {@link WaitGraph}, the gentlest first. */
final class Deadlocks {
    /** How long a cycle stands in which somebody waits for a message or for room, which a third party may yet give. */
    static final long GRACE = TimeUnit.MILLISECONDS.toNanos(2);

    /** How many edges a waiter looks at itself. Whatever lies further off is the detector's to find. */
    static final int NEARBY = 32;

    private static final List<Predicate<Deadlocks>> RULES = List.of(
            Sharing::settle, Victims::breakCycles, HeldExceptions::release, IdleHolders::evict, Comeback::callBack);

    final WaitGraph graph;
    final long now = Deadline.now();
    private final Map<Descriptor, @Nullable Relatives> relatives = new HashMap<>();

    Deadlocks(WaitGraph graph) {
        this.graph = graph;
    }

    /** The look that a wait takes as it is filed. It settles what needs no grace: loans, cycles of calls, exceptions. */
    static void lookAround(Blocked wait) {
        resolve(new WaitGraph(List.of(wait), NEARBY));
    }

    /** Returns whether it let somebody go on. The graph is then out of date, so it applies no further rule. */
    static boolean resolve(WaitGraph graph) {
        Deadlocks search = new Deadlocks(graph);
        for (Predicate<Deadlocks> rule : RULES) {
            if (rule.test(search)) {
                return true;
            }
        }
        return false;
    }

    /** Applies every rule, to a new graph if need be, so that a busy corner does not keep the later rules from the rest. */
    static boolean resolveAll(WaitGraph graph) {
        Deadlocks search = new Deadlocks(graph);
        boolean resolved = false;
        for (Predicate<Deadlocks> rule : RULES) {
            if (rule.test(search)) {
                resolved = true;
                search = new Deadlocks(new WaitGraph(Blocked.watched(), WaitGraph.WHOLE));
            }
        }
        return resolved;
    }

    /** Null if there are more than this search may look at. */
    @Nullable
    Relatives relativesOf(Descriptor run) {
        if (!relatives.containsKey(run)) {
            relatives.put(run, Relatives.of(run, graph.limit));
        }
        return relatives.get(run);
    }

    /** Whether {@code other} would be left standing by the rollback of {@code victim}, and so could gain from it. */
    boolean survives(@Nullable Descriptor other, Descriptor victim) {
        if (other == null || !Relatives.mayBe(other, victim)) {
            return true;
        }
        Relatives known = relativesOf(victim);
        return known != null && !known.takesAlong(other);
    }
}
