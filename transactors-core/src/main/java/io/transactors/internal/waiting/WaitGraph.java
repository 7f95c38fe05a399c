package io.transactors.internal.waiting;

import io.transactors.internal.graph.Dependencies;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.Holding;
import io.transactors.internal.graph.State;
import io.transactors.internal.graph.Tentative;
import io.transactors.internal.txn.Participant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Who waits for whom. The graph is not stored: its edges are read off the descriptors when a question is asked. */
public final class WaitGraph {
    private static final int CLOSE_DEPENDENCIES = 8;
    private static final int MOST_FORWARDERS = 64;

    /**
     * One wait. {@code via} is null for a dependency.
     *
     * @param queued whether {@code from} waits for {@code to} to be over, having no part in it
     */
    record Edge(Descriptor from, Descriptor to, @Nullable Blocked via, boolean queued) {
        boolean isCall() {
            return via != null && via.kind == Blocked.Kind.CALL;
        }

        /** The wait behind an edge that is not a dependency. */
        Blocked waiting() {
            return Objects.requireNonNull(via);
        }

        boolean isClearedByRollback() {
            return via != null && via.target.isClearedByRollbackOf(to);
        }
    }

    private WaitGraph() {}

    /**
     * The edges for one step of a search. A request may have been passed on, so a receive also waits for all who depend on
     * its takers, and queues wherever their messages lie untaken. {@code followed} holds the transactions whose messages the
     * search has followed already, which keeps it linear.
     */
    static List<Edge> edgesOf(Descriptor from, Set<Descriptor> followed) {
        List<Edge> edges = directEdgesOf(from);
        for (Blocked wait : Blocked.waitsOf(from)) {
            if (wait.kind == Blocked.Kind.RECEIVE && !from.state.isFinished() && followed.add(from)) {
                addForwardedEdges(from, wait, followed, edges);
            }
        }
        return edges;
    }

    private static void addForwardedEdges(Descriptor from, Blocked wait, Set<Descriptor> followed, List<Edge> edges) {
        Deque<Descriptor> takers = new ArrayDeque<>(Dependencies.dependentsOf(from));
        for (Descriptor taker = takers.poll(); taker != null; taker = takers.poll()) {
            if (!followed.add(taker)) {
                continue;
            }
            for (Descriptor next : Dependencies.dependentsOf(taker)) {
                edges.add(new Edge(from, next, wait, false));
                takers.add(next);
            }
            for (Descriptor receiver : receiversOf(taker)) {
                edges.add(new Edge(from, receiver, wait, true));
            }
        }
    }

    static List<Edge> directEdgesOf(Descriptor from) {
        List<Edge> edges = new ArrayList<>();
        if (from.state.isFinished()) {
            return edges;
        }
        for (Descriptor dependency : Dependencies.dependenciesOf(from)) {
            edges.add(new Edge(from, dependency, null, false));
        }
        for (Blocked wait : Blocked.waitsOf(from)) {
            if (wait.kind == Blocked.Kind.RECEIVE) {
                for (Descriptor taker : Dependencies.dependentsOf(from)) {
                    edges.add(new Edge(from, taker, wait, false));
                }
            }
            edges.addAll(queueEdgesOf(from, wait));
        }
        return edges;
    }

    static List<Edge> queueEdgesOf(Descriptor from, Blocked wait) {
        Set<Descriptor> holders = new LinkedHashSet<>(wait.target.holders(from));
        if (wait.kind == Blocked.Kind.RECEIVE) {
            holders.addAll(receiversOf(from));
        }
        List<Edge> edges = new ArrayList<>(holders.size());
        for (Descriptor holder : holders) {
            if (!holder.state.isFinished()) {
                edges.add(new Edge(from, holder, wait, true));
            }
        }
        return edges;
    }

    /**
     * Where a request queues that others have passed on. Those have ended, and so look for no cycle themselves. The bound keeps
     * the looks of many receivers linear.
     */
    static List<Edge> queueEdgesOfForwarders(Descriptor from, Blocked wait) {
        List<Edge> edges = new ArrayList<>(0);
        Set<Descriptor> forwarders = new HashSet<>();
        Deque<Descriptor> takers = new ArrayDeque<>(Dependencies.dependentsOf(from));
        for (Descriptor taker = takers.poll();
                taker != null && forwarders.size() < MOST_FORWARDERS;
                taker = takers.poll()) {
            if (taker.state == State.ENDED && forwarders.add(taker)) {
                takers.addAll(Dependencies.dependentsOf(taker));
                for (Descriptor receiver : receiversOf(taker)) {
                    if (receiver != from) {
                        edges.add(new Edge(from, receiver, wait, true));
                    }
                }
            }
        }
        return edges;
    }

    /** The open transactions that stand between {@code sender}'s messages and their being taken. */
    private static List<Descriptor> receiversOf(Descriptor sender) {
        List<Descriptor> receivers = new ArrayList<>(0);
        for (Tentative message = sender.sent; message != null; message = message.earlier) {
            Descriptor receiver = message.receiver();
            if (receiver != null && receiver != sender && !receiver.state.isFinished()) {
                receivers.add(receiver);
            }
        }
        return receivers;
    }

    /** A shortest path along the edges that {@code usable} accepts, or null. It is empty if the two are the same. */
    static @Nullable List<Edge> path(Descriptor from, Descriptor to, Predicate<Edge> usable) {
        if (from == to) {
            return new ArrayList<>();
        }
        Map<Descriptor, Edge> reachedBy = new HashMap<>();
        Set<Descriptor> followed = new HashSet<>();
        Deque<Descriptor> frontier = new ArrayDeque<>();
        for (Descriptor next = from; next != null; next = frontier.poll()) {
            for (Edge edge : edgesOf(next, followed)) {
                if (edge.to != from && usable.test(edge) && reachedBy.putIfAbsent(edge.to, edge) == null) {
                    if (edge.to == to) {
                        return traceBack(edge, reachedBy);
                    }
                    frontier.add(edge.to);
                }
            }
        }
        return null;
    }

    private static List<Edge> traceBack(Edge last, Map<Descriptor, Edge> reachedBy) {
        List<Edge> path = new ArrayList<>();
        for (Edge edge = last; edge != null; edge = reachedBy.get(edge.from)) {
            path.add(edge);
        }
        Collections.reverse(path);
        return path;
    }

    public static boolean waitsFor(Descriptor from, Descriptor to) {
        return path(from, to, edge -> true) != null;
    }

    /** Whether {@code holder} needs {@code caller}'s work, so that its servers must serve that too. */
    public static boolean needs(Descriptor holder, Descriptor caller) {
        return holder == caller
                || dependsClosely(holder, caller)
                || (isLinked(caller) && path(holder, caller, edge -> !edge.queued) != null);
    }

    /**
     * Whether {@code holder} depends on {@code caller} directly or through one of its first dependencies. The parties of a
     * meeting all hang on the last to arrive, and a search through that one for each of their calls would cost n squared.
     */
    private static boolean dependsClosely(Descriptor holder, Descriptor caller) {
        return caller.lock.locked(() -> {
            List<Descriptor> dependents = caller.dependents;
            if (dependents == null || holder.lock.root() != caller.lock.root() || holder.dependencies == null) {
                return false;
            }
            List<Descriptor> first =
                    holder.dependencies.subList(0, Math.min(CLOSE_DEPENDENCIES, holder.dependencies.size()));
            return dependents.stream()
                    .anyMatch(between -> between == holder || (between.state.isOpen() && first.contains(between)));
        });
    }

    /** Whether anything but a queue edge leads to or from {@code descriptor}. */
    static boolean isLinked(Descriptor descriptor) {
        return descriptor.lock.locked(() -> descriptor.dependencies != null || descriptor.dependents != null);
    }

    /** Wakes the queued calls that {@code holder} needs, for it has just taken a server that they may be waiting for. */
    public static void wakeCallsNeededBy(Descriptor holder) {
        if (!isLinked(holder)) {
            return;
        }
        Set<Descriptor> reached = new HashSet<>(List.of(holder));
        Set<Descriptor> followed = new HashSet<>();
        Deque<Descriptor> frontier = new ArrayDeque<>();
        for (Descriptor next = holder; next != null; next = frontier.poll()) {
            for (Edge edge : edgesOf(next, followed)) {
                if (!edge.queued && reached.add(edge.to)) {
                    Dependencies.wakeIfWatching(edge.to);
                    frontier.add(edge.to);
                }
            }
        }
    }

    /** A hint only: a parallel call of the same run may be taking a server meanwhile. */
    public static boolean holdsAServer(Descriptor descriptor) {
        for (Holding holding = descriptor.holdings; holding != null; holding = holding.earlier) {
            if (holding.workspace() != null) {
                return true;
            }
        }
        return false;
    }

    /** The thread that runs the block; its timed and parallel calls run on others. */
    public static Thread threadOf(Descriptor descriptor) {
        return descriptor.thread;
    }

    public static Participant.Deference deference(Descriptor writer, Descriptor older) {
        if (needs(older, writer)) {
            return Participant.Deference.GO_AHEAD;
        }
        List<Edge> path = path(older, writer, edge -> true);
        if (path == null) {
            return Participant.Deference.GIVE_WAY;
        }
        Edge lastWait = null;
        for (Edge edge : path) {
            if (edge.via != null && !edge.isCall()) {
                return Participant.Deference.GO_AHEAD;
            }
            lastWait = edge.via == null ? lastWait : edge;
        }
        if (lastWait == null || !lastWait.isClearedByRollback()) {
            return Participant.Deference.GO_AHEAD;
        }
        lastWait.waiting().target.promote(false); // otherwise the writer's rerun could take the server again
        return Participant.Deference.ROLL_BACK;
    }
}
