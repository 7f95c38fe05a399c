package io.transactors.internal.waiting;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** The strongly connected components of a {@link WaitGraph}, along some of its edges. Tarjan's algorithm, without recursion. */
final class Cycles {
    private final Predicate<WaitGraph.Edge> usable;

    // By node. An order of zero means not visited, and a component of zero means still on the stack.
    private final int[] order;
    private final int[] lowLink;
    private final int[] component;
    private final int[] nextEdge;

    private final Deque<WaitGraph.Node> stack = new ArrayDeque<>();
    private int visited;

    Cycles(WaitGraph graph, Predicate<WaitGraph.Edge> usable) {
        this.usable = usable;
        int size = graph.nodes.size();
        order = new int[size];
        lowLink = new int[size];
        component = new int[size];
        nextEdge = new int[size];
        Deque<WaitGraph.Node> path = new ArrayDeque<>();
        for (WaitGraph.Node node : graph.nodes) {
            if (order[node.index] == 0) {
                search(node, path);
            }
        }
    }

    int componentOf(WaitGraph.Node node) {
        return component[node.index];
    }

    /** Whether {@code edge} lies on a cycle. */
    boolean contain(WaitGraph.Edge edge) {
        return usable.test(edge) && componentOf(edge.from()) == componentOf(edge.to());
    }

    private void search(WaitGraph.Node start, Deque<WaitGraph.Node> path) {
        enter(start, path);
        for (WaitGraph.Node node = start; node != null; node = path.peek()) {
            int at = node.index;
            if (nextEdge[at] == node.edges.size()) {
                leave(path.pop(), path.peek());
                continue;
            }
            WaitGraph.Edge edge = node.edges.get(nextEdge[at]++);
            int to = edge.to().index;
            if (!usable.test(edge)) {
                continue;
            }
            if (order[to] == 0) {
                enter(edge.to(), path);
            } else if (component[to] == 0) {
                lowLink[at] = Math.min(lowLink[at], order[to]);
            }
        }
    }

    private void enter(WaitGraph.Node node, Deque<WaitGraph.Node> path) {
        order[node.index] = ++visited;
        lowLink[node.index] = visited;
        stack.push(node);
        path.push(node);
    }

    private void leave(WaitGraph.Node node, WaitGraph.@Nullable Node parent) {
        int at = node.index;
        if (parent != null) {
            lowLink[parent.index] = Math.min(lowLink[parent.index], lowLink[at]);
        }
        while (lowLink[at] == order[at] && component[at] == 0) {
            component[stack.pop().index] = order[at];
        }
    }
}
