package io.transactors.internal.waiting;

import io.transactors.internal.graph.Defeat;
import io.transactors.internal.graph.Demand;
import io.transactors.internal.graph.Dependencies;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.Holding;
import io.transactors.internal.graph.Relatives;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.waiting.WaitGraph.Edge;
import io.transactors.internal.waiting.WaitGraph.Node;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Takes servers, receivers and room from runs that sleep on them. A receive names no sender, so the one that it waits for
 * may be in the queue though no cycle shows.
 */
final class IdleHolders {
    private static final long PATIENCE = TimeUnit.MILLISECONDS.toNanos(20);

    /** Longer, since nobody need be waiting for a message that lies in a mailbox. */
    private static final long PATIENCE_WITH_RECEIVER = TimeUnit.MILLISECONDS.toNanos(500);

    private IdleHolders() {}

    static boolean evict(Deadlocks search) {
        boolean evicted = false;
        for (Node node : search.graph.nodes) {
            if (node.running || node.isMessages) {
                continue;
            }
            Blocked room = node.waitOf(Blocked.Kind.ROOM);
            if (room != null) {
                evicted |= passSleepingSenders(search, node, room);
            } else if (node.run != null && node.waitOf(Blocked.Kind.CALL) == null) { // a caller evicts its own holder
                evicted |= evict(search, node, node.run);
            }
        }
        return evicted;
    }

    private static boolean evict(Deadlocks search, Node node, Descriptor holder) {
        long slept = search.now
                - node.waits.stream().mapToLong(wait -> wait.since).max().orElse(search.now);
        // One that has sent may be about to get its answer from a thread that the graph does not show.
        if (slept < Deadlocks.GRACE && !node.waits.stream().allMatch(wait -> wait.idle)) {
            return false;
        }
        for (Holding holding = holder.holdings; holding != null; holding = holding.earlier) {
            boolean isServer = holding.workspace() != null;
            if ((!isServer && slept < PATIENCE_WITH_RECEIVER) || holding.demand(run -> run == holder) == null) {
                continue;
            }
            if (search.graph.reachesRunning(node)) {
                return false;
            }
            Descriptor victim = isServer ? holder : sleepingSenderOf(node);
            Relatives relatives = victim == null ? null : search.relativesOf(victim);
            Demand demand = relatives == null ? null : holding.demand(relatives::takesAlong);
            if (victim != null && demand != null && search.now - demand.since() >= PATIENCE) {
                Descriptor waiter = demand.waiter();
                return (isServer && waiter != null && Sharing.settleFor(waiter, search.graph.limit))
                        || Sharing.lendInExchangeOf(search, node)
                        || Dependencies.defeat(victim, new Defeat(Defeat.Reason.IDLE, waiter, holding.toString()));
            }
        }
        return false;
    }

    /** The run that keeps a receiver, which has done its part, from going on to its next message. */
    private static @Nullable Descriptor sleepingSenderOf(Node receiver) {
        if (receiver.waitOf(Blocked.Kind.RECEIVE) != null) {
            return null;
        }
        for (Node sender : WaitGraph.reach(receiver, edge -> edge.kind() == WaitGraph.Kind.DEPENDENCY)) {
            if (sender.waitOf(Blocked.Kind.RECEIVE) != null) {
                return sender.run;
            }
        }
        return null;
    }

    /** Room that sleepers have filled with tentative messages may never come free, so the waiter goes over the bound. */
    private static boolean passSleepingSenders(Deadlocks search, Node node, Blocked room) {
        boolean mayPass = room.target.mayPass() || (node.run == null && room.wakeBy == Deadline.NEVER);
        if (search.now - room.since < PATIENCE || !mayPass || search.graph.reachesRunning(node)) {
            return false;
        }
        for (Edge edge : node.edges) {
            Descriptor holder = edge.to().run;
            if (edge.via() == room
                    && holder != null
                    && holder.awaitsMessage()
                    && room.target.isFreedByRollbackOf(holder)) {
                room.target.pass();
                return true;
            }
        }
        return false;
    }
}
