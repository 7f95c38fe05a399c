package io.transactors.internal.waiting;

import io.transactors.internal.waiting.WaitGraph.Edge;
import io.transactors.internal.waiting.WaitGraph.Node;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.TimeUnit;

/**
 * Lets an exception out of its block once each open sender that it may rest on cannot commit first: that one depends on the
 * thrower, or waits for its answer. A sender that only queues behind the thrower can commit first, so it does not count.
 */
final class HeldExceptions {
    /** How long a sender is given to get its answer from somebody else, who is running or for whom it queues. */
    private static final long PATIENCE = TimeUnit.SECONDS.toNanos(1);

    private HeldExceptions() {}

    static boolean release(Deadlocks search) {
        Cycles dependencies = null;
        Cycles answers = null;
        Set<Integer> queuing = new HashSet<>();
        boolean released = false;
        for (Node thrower : search.graph.nodes) {
            Blocked held = thrower.waitOf(Blocked.Kind.EXCEPTION);
            if (held == null || thrower.running) {
                continue;
            }
            if (dependencies == null || answers == null) {
                dependencies = new Cycles(search.graph, edge -> edge.kind() == WaitGraph.Kind.DEPENDENCY);
                answers = new Cycles(search.graph, edge -> edge.kind() != WaitGraph.Kind.QUEUE);
                for (Edge queue : search.graph.queueEdges) {
                    queuing.add(answers.componentOf(queue.from()));
                }
            }
            boolean stands = true;
            for (Edge edge : thrower.edges) {
                boolean mayAwaitAnother =
                        search.graph.reachesRunning(edge.to()) || queuing.contains(answers.componentOf(edge.to()));
                stands &= dependencies.contain(edge)
                        || (answers.contain(edge) && (!mayAwaitAnother || search.now - held.since >= PATIENCE));
            }
            if (stands) {
                held.released = true;
                held.wake();
                released = true;
            }
        }
        return released;
    }
}
