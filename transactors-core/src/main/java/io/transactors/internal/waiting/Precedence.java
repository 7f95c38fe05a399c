package io.transactors.internal.waiting;

import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.Relatives;
import io.transactors.internal.rerun.Age;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.txn.Participant;
import io.transactors.internal.waiting.WaitGraph.Edge;
import io.transactors.internal.waiting.WaitGraph.Node;

/** What one run has to do with another's waits, for those who would otherwise wait for that other. */
public final class Precedence {
    private Precedence() {}

    /** Whether {@code waiter} waits for {@code other}, directly or not. */
    public static boolean waitsFor(Descriptor waiter, Descriptor other) {
        return new WaitGraph(waiter, WaitGraph.WHOLE).find(other) != null;
    }

    /** A writer gives way to an older block's claim, unless that block waits for it. If it queues for it, the writer falls. */
    public static Participant.Deference of(Descriptor writer, Descriptor older, Age ofOlder) {
        WaitGraph graph = new WaitGraph(older, WaitGraph.WHOLE);
        Node start = graph.nodes.get(0);
        Node own = graph.find(writer);
        if (own != null
                && WaitGraph.reach(start, edge -> edge.kind() != WaitGraph.Kind.QUEUE)
                        .contains(own)) {
            return Participant.Deference.GO_AHEAD;
        }
        Relatives relatives = Relatives.of(writer, WaitGraph.WHOLE);
        for (Edge edge : graph.queueEdges) {
            Descriptor holder = edge.to().run;
            if (holder != null && relatives != null && relatives.takesAlong(holder)) {
                boolean frees = edge.queue().isFreedByRollbackOf(writer);
                if (!frees && !edge.from().isMessages) {
                    return Participant.Deference.GO_AHEAD; // it is behind a request that its own thread may have sent
                }
                edge.queue().promote(!frees); // or the writer's rerun could be ahead again
                return Participant.Deference.ROLL_BACK;
            }
        }
        return own == null && !isLeftSleeping(graph, start) && !isBehindAnElder(graph, ofOlder)
                ? Participant.Deference.GIVE_WAY
                : Participant.Deference.GO_AHEAD;
    }

    /** It waits for a commit that gives way to a still older block, which may in turn be waiting for this writer. */
    private static boolean isBehindAnElder(WaitGraph graph, Age age) {
        return graph.nodes.stream()
                .map(node -> node.run == null ? null : node.run.givesWayTo)
                .anyMatch(other -> other != null && other.isOlderThan(age));
    }

    /** Whether {@code run} has slept for a while, and nobody is at work for it. */
    public static boolean isLeftSleeping(Descriptor run) {
        if (!run.isAsleep()) {
            return false;
        }
        WaitGraph graph = new WaitGraph(run, WaitGraph.WHOLE);
        return isLeftSleeping(graph, graph.nodes.get(0));
    }

    /** With nobody at work for it, it may be waiting for the writer's next block. */
    private static boolean isLeftSleeping(WaitGraph graph, Node older) {
        long now = Deadline.now();
        return !graph.reachesRunning(older)
                && older.waits.stream().allMatch(wait -> now - wait.since >= Deadlocks.GRACE);
    }
}
