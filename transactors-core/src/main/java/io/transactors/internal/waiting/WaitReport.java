package io.transactors.internal.waiting;

import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.State;
import io.transactors.internal.support.Log;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The wait-for graph in words, for the log and for a dump. */
public final class WaitReport {
    private static final int MOST_STEPS_LOGGED = 12;

    /** One transaction waiting for another, or for something that no transaction holds. */
    public record Line(
            Object waiter, String waitsFor, @Nullable Object holder) {}

    private WaitReport() {}

    /**
     * Logs the chain that holds {@code waiter} up, unless its cause has been logged. Returns false if it waits for no
     * transaction and no server; a handler whose caller has given up keeps a server and belongs to no transaction.
     */
    static boolean warn(Descriptor waiter, Blocked.Kind kind) {
        if (waiter.warnedOf) {
            return true;
        }
        if (kind != Blocked.Kind.CALL && WaitGraph.directEdgesOf(waiter).isEmpty()) {
            return false;
        }
        StringBuilder chain = new StringBuilder(waiter.toString());
        Set<Descriptor> passed = new HashSet<>();
        Descriptor current = waiter;
        while (passed.add(current)) {
            if (!claim(current)) {
                return true;
            }
            WaitGraph.Edge edge = mostTelling(WaitGraph.directEdgesOf(current), passed);
            if (edge == null) {
                List<Blocked> waits = Blocked.waitsOf(current);
                chain.append(passed.size() > MOST_STEPS_LOGGED ? "\n  and so on, up to " + current : "")
                        .append(waits.isEmpty() ? ", which is running" : ", which waits for " + waits.get(0).target);
                break;
            }
            if (passed.size() <= MOST_STEPS_LOGGED) {
                chain.append("\n  waits for ").append(reason(edge)).append(": ").append(edge.to());
            }
            current = edge.to();
        }
        Log.get()
                .warn(
                        "A transaction has been held up for seconds. A block keeps its servers, and its messages stay"
                                + " tentative, until it commits.\n{}",
                        chain);
        return true;
    }

    /** Of those that share a cause, the one that claims the end of the chain logs it. */
    private static boolean claim(Descriptor descriptor) {
        synchronized (descriptor) {
            boolean first = !descriptor.warnedOf;
            descriptor.warnedOf = true;
            return first;
        }
    }

    /** Prefers an edge that leads on to one that leads back, then a transaction that has not ended, then a wait to a dependency. */
    private static WaitGraph.@Nullable Edge mostTelling(List<WaitGraph.Edge> edges, Set<Descriptor> passed) {
        return edges.stream()
                .min(Comparator.comparing((WaitGraph.Edge edge) -> passed.contains(edge.to()))
                        .thenComparing(edge -> edge.to().state != State.RUNNING)
                        .thenComparing(edge -> edge.via() == null))
                .orElse(null);
    }

    private static String reason(WaitGraph.Edge edge) {
        return edge.via() == null
                ? "the commit of a transaction that it depends on"
                : edge.via().target.toString();
    }

    /** The waits that have lasted more than a moment. */
    public static List<Line> lines() {
        List<Line> lines = new ArrayList<>();
        for (Blocked wait : Blocked.lasting()) {
            Descriptor waiter = Objects.requireNonNull(wait.descriptor);
            List<WaitGraph.Edge> edges = WaitGraph.directEdgesOf(waiter);
            edges.removeIf(edge -> edge.via() != null && edge.via() != wait);
            for (WaitGraph.Edge edge : edges) {
                lines.add(new Line(waiter, reason(edge), edge.to()));
            }
            if (wait.kind != Blocked.Kind.COMMIT && edges.stream().allMatch(edge -> edge.via() == null)) {
                lines.add(new Line(waiter, wait.target.toString(), null));
            }
        }
        return lines.stream().distinct().toList();
    }
}
