package io.transactors.internal.waiting;

import io.transactors.internal.graph.Dependencies;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.Tentative;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Who waits for whom, as far as can be reached from some waits. It is read off the descriptors one at a time, and then once
 * more: whoever has moved in between counts as running. So those that it shows as stalled were all stalled at one instant.
 *
 * <p>A run that waits for a message may be answered by anyone that its own messages lead to. So each sender has a second
 * node, for its messages, which keeps the number of edges linear however far requests are passed on.
 */
final class WaitGraph {
    static final int WHOLE = Integer.MAX_VALUE;

    /** The kinds of edge. */
    enum Kind {
        /** It cannot commit before the other. */
        DEPENDENCY,
        /** The other works on its messages, and may answer. */
        ANSWER,
        /** It waits for the other to be over, having no part in it. */
        QUEUE
    }

    /** A run; a run's messages; or a thread outside any run. */
    static final class Node {
        final @Nullable Descriptor run;
        final Thread thread;
        final boolean isMessages;
        final int index;
        final List<Edge> edges = new ArrayList<>(2);
        List<Blocked> waits = List.of();

        /** Whether it can go on by itself. So can one that the search had no time for, for all that is known. */
        boolean running = true;

        Node(@Nullable Descriptor run, Thread thread, boolean isMessages, int index) {
            this.run = run;
            this.thread = thread;
            this.isMessages = isMessages;
            this.index = index;
        }

        @Nullable
        Blocked waitOf(Blocked.Kind kind) {
            for (Blocked wait : waits) {
                if (wait.kind == kind) {
                    return wait;
                }
            }
            return null;
        }

        @Override
        public String toString() {
            return run != null ? run.toString() : Descriptor.nameOf(thread);
        }
    }

    /**
     * @param via the wait that it belongs to; null for a dependency, and for the edges of a run's messages
     * @param target what a queue edge queues for
     */
    record Edge(
            Node from,
            Node to,
            Kind kind,
            @Nullable Blocked via,
            @Nullable WaitTarget target) {
        boolean isIn(Blocked.Kind waitKind) {
            return via != null && via.kind == waitKind;
        }

        WaitTarget queue() {
            return Objects.requireNonNull(target);
        }
    }

    final List<Node> nodes = new ArrayList<>();
    final List<Edge> queueEdges = new ArrayList<>(0);

    /** How many edges a search may look at. */
    final int limit;

    private final Map<Object, Node> actors = new HashMap<>();
    private final Map<Descriptor, Node> messages = new HashMap<>();
    private int budget;
    private @Nullable Set<Node> reachesRunning;

    WaitGraph(Collection<Blocked> roots, int limit) {
        this.limit = limit;
        budget = limit;
        for (Blocked root : roots) {
            if (!root.closed) {
                nodeOf(root.descriptor, root.thread);
            }
        }
        expandAll();
    }

    WaitGraph(Descriptor root, int limit) {
        this.limit = limit;
        budget = limit;
        nodeOf(root, root.thread);
        expandAll();
    }

    private void expandAll() {
        for (int i = 0; i < nodes.size() && budget > 0; i++) {
            Node node = nodes.get(i);
            if (node.isMessages) {
                expandMessages(node, Objects.requireNonNull(node.run));
            } else {
                expand(node);
            }
            node.running |= budget <= 0;
        }
        for (Node node : nodes) {
            node.running = node.running || hasMoved(node);
        }
    }

    @Nullable
    Node find(Descriptor run) {
        return actors.get(run);
    }

    private Node nodeOf(@Nullable Descriptor run, Thread thread) {
        return actors.computeIfAbsent(
                run != null ? run : thread, key -> add(run, run != null ? run.thread : thread, false));
    }

    private Node messagesOf(Descriptor sender) {
        return messages.computeIfAbsent(sender, key -> add(sender, sender.thread, true));
    }

    private Node add(@Nullable Descriptor run, Thread thread, boolean isMessages) {
        Node node = new Node(run, thread, isMessages, nodes.size());
        nodes.add(node);
        return node;
    }

    private void expand(Node node) {
        Descriptor run = node.run;
        if (run == null) {
            Blocked wait = Blocked.on(node.thread);
            node.waits = wait == null || wait.descriptor != null ? List.of() : List.of(wait);
            node.running = wait == null ? isBusy(node.thread) : node.waits.isEmpty();
        } else if (run.state.isOpen()) {
            node.waits = Blocked.waitsOf(run);
            node.running = node.waits.size() < threadsOf(node.waits);
            for (Descriptor dependency : Dependencies.dependenciesOf(run, budget)) {
                link(node, nodeOf(dependency, dependency.thread), Kind.DEPENDENCY, null, null);
            }
        }
        for (Blocked wait : node.waits) {
            if (wait.isOver()) {
                node.running = true;
            } else if (wait.kind == Blocked.Kind.RECEIVE && run != null) {
                link(node, messagesOf(run), Kind.ANSWER, wait, null);
            } else {
                addQueueEdges(node, wait, wait.target);
            }
        }
    }

    private static int threadsOf(List<Blocked> waits) {
        int threads = 1;
        for (Blocked wait : waits) {
            threads += wait.target instanceof Blocked.Handlers handlers ? handlers.atWork() : 0;
        }
        return threads;
    }

    /** One that is parked for a reason, as in {@code retry}, may be waiting for anybody. */
    private static boolean isBusy(Thread thread) {
        return thread.isAlive() && thread.getState() != Thread.State.WAITING && LockSupport.getBlocker(thread) == null;
    }

    private void expandMessages(Node node, Descriptor sender) {
        node.running = false;
        // Before the takers, so that a message which is taken in between is seen twice and not never.
        for (Tentative message = sender.sent; message != null && --budget > 0; message = message.earlier) {
            if (message instanceof WaitTarget delivery && !(message instanceof WaitTarget.MeetingPlace)) {
                addQueueEdges(node, null, delivery);
            }
        }
        for (Descriptor taker : Dependencies.helpersOf(sender, budget)) {
            link(node, nodeOf(taker, taker.thread), Kind.ANSWER, null, null);
            link(node, messagesOf(taker), Kind.ANSWER, null, null);
        }
    }

    private void addQueueEdges(Node from, @Nullable Blocked via, WaitTarget target) {
        target.addHoldersTo(new WaitTarget.Holders() {
            @Override
            public void transaction(@Nullable Descriptor holder) {
                // A run waits for its own end only if its own messages keep it from getting room.
                if (holder != null && (holder != from.run || (via != null && via.kind == Blocked.Kind.ROOM))) {
                    link(from, nodeOf(holder, holder.thread), Kind.QUEUE, via, target);
                }
            }

            @Override
            public void thread(@Nullable Thread holder) {
                Blocked wait = holder == null ? null : Blocked.on(holder);
                if (wait != null && wait.descriptor != null) {
                    transaction(wait.descriptor);
                } else if (holder != null) {
                    link(from, nodeOf(null, holder), Kind.QUEUE, via, target);
                }
            }

            @Override
            public void likelyThread(@Nullable Thread holder) {
                if (holder != null && Blocked.on(holder) != null) {
                    thread(holder);
                }
            }
        });
    }

    private void link(Node from, Node to, Kind kind, @Nullable Blocked via, @Nullable WaitTarget target) {
        Edge edge = new Edge(from, to, kind, via, target);
        budget--;
        from.edges.add(edge);
        if (kind == Kind.QUEUE) {
            queueEdges.add(edge);
        }
    }

    private static boolean hasMoved(Node node) {
        for (Blocked wait : node.waits) {
            if (wait.isOver()) {
                return true;
            }
        }
        return node.run != null && !node.run.state.isOpen();
    }

    /** Whether something that {@code node} waits for, directly or not, can go on by itself. */
    boolean reachesRunning(Node node) {
        if (reachesRunning == null) {
            reachesRunning =
                    leadingTo(nodes.stream().filter(each -> each.running).toList(), edge -> true);
        }
        return reachesRunning.contains(node);
    }

    /** Whether the search came to its end within its limit. */
    boolean isComplete() {
        return budget > 0;
    }

    /** The {@code goals} and all that lead to one along the edges that {@code usable} accepts. */
    Set<Node> leadingTo(List<Node> goals, Predicate<Edge> usable) {
        List<List<Node>> waiters = new ArrayList<>(nodes.size());
        nodes.forEach(each -> waiters.add(new ArrayList<>(1)));
        for (Node node : nodes) {
            node.edges.stream()
                    .filter(usable)
                    .forEach(edge -> waiters.get(edge.to.index).add(node));
        }
        return walk(goals, each -> waiters.get(each.index));
    }

    /** {@code start} and all that it leads to along the edges that {@code usable} accepts, nearest first. */
    static Set<Node> reach(Node start, Predicate<Edge> usable) {
        return walk(
                List.of(start),
                node -> node.edges.stream().filter(usable).map(Edge::to).toList());
    }

    private static Set<Node> walk(List<Node> starts, Function<Node, List<Node>> next) {
        Set<Node> reached = new LinkedHashSet<>(starts);
        Deque<Node> frontier = new ArrayDeque<>(starts);
        for (Node node = frontier.poll(); node != null; node = frontier.poll()) {
            for (Node other : next.apply(node)) {
                if (reached.add(other)) {
                    frontier.add(other);
                }
            }
        }
        return reached;
    }
}
