package io.transactors.internal.waiting;

import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Log;
import io.transactors.internal.support.Threads;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.jctools.queues.atomic.MpscLinkedAtomicQueue;
import org.jspecify.annotations.Nullable;

/**
 * The thread that looks at waits which last. It exists only while there are some.
 *
 * <p>The last transaction to stall in a cycle can reach all of it, so each wait is searched from once, when it has lasted
 * for {@link Deadlocks#GRACE}. What no new wait announces, such as an idle holder's time running out, is found by a search
 * from all waits. That comes less often the larger the graph is and the longer it has been still, so the work for each wait
 * does not grow with the number of waiters.
 */
public final class Detector {
    private static final long TICK = TimeUnit.MILLISECONDS.toNanos(1);
    private static final long SHORTEST_ROUND = TimeUnit.MILLISECONDS.toNanos(5);
    private static final long LONGEST_ROUND = TimeUnit.SECONDS.toNanos(1);
    private static final long ROUND_PER_NODE = TimeUnit.MICROSECONDS.toNanos(20);
    private static final long TICK_PER_NODE = TimeUnit.MICROSECONDS.toNanos(2);

    /** While waits have come this recently, it looks at each tick and need not be woken. */
    private static final long ALERT_FOR = TimeUnit.MILLISECONDS.toNanos(20);

    private static final Queue<Blocked> FRESH = new MpscLinkedAtomicQueue<>();
    private static final AtomicReference<@Nullable Thread> THREAD = new AtomicReference<>();

    /** It clears this and then looks at the queue; a waiter adds and then reads this. */
    private static volatile boolean alert;

    private static volatile boolean nudged;

    private final WaitReport report = new WaitReport();
    private long lastChange = Deadline.now();
    private long lastRound = lastChange;
    private int nodesInRound;
    private List<Blocked> again = List.of();

    private Detector() {}

    static void watch(Blocked wait) {
        FRESH.add(wait);
        rouse();
    }

    /** Something that has no thread has begun to queue for a sleeping transaction. */
    public static void nudge() {
        if (!nudged) {
            nudged = true;
            rouse();
        }
    }

    private static void rouse() {
        if (alert) {
            return;
        }
        Thread present = THREAD.get();
        if (present != null) {
            LockSupport.unpark(present);
            return;
        }
        // A platform thread, so that it runs however busy the carriers are.
        Thread thread = Threads.newPlatformThread("transactors-detector", () -> new Detector().run());
        if (THREAD.compareAndSet(null, thread)) {
            try {
                thread.start();
            } catch (Throwable refusal) {
                THREAD.set(null); // the next wait tries again
                throw refusal;
            }
        }
    }

    private void run() {
        boolean needed = true;
        while (needed) {
            try {
                needed = step();
            } catch (RuntimeException | Error failure) {
                Log.get().error("The search for deadlocks failed, and will be tried again.", failure);
                LockSupport.parkNanos(LONGEST_ROUND);
            }
        }
    }

    /** Looks, and then sleeps. Returns false if the thread is to end. */
    private boolean step() {
        Thread.interrupted(); // or no park would last
        long now = Deadline.now();
        if (nudged || !FRESH.isEmpty()) {
            nudged = false;
            lastChange = now;
        }
        int nodes = lookAtFresh(now);
        if (now >= nextRound(now)) {
            lookAtAll();
        }
        if (now - lastChange < ALERT_FOR) {
            alert = true;
            Blocked oldest = FRESH.peek();
            long due = oldest == null ? TICK : oldest.filedAt + Deadlocks.GRACE - Deadline.now();
            LockSupport.parkNanos(Math.max(due, TICK / 4 + nodes * TICK_PER_NODE));
            return true;
        }
        alert = false;
        if (FRESH.isEmpty() && !nudged) {
            if (now - lastChange >= LONGEST_ROUND && Blocked.watched().isEmpty()) {
                return !retire();
            }
            LockSupport.parkNanos(nextRound(now) - Deadline.now());
        }
        return true;
    }

    private long nextRound(long now) {
        long round = Math.max(SHORTEST_ROUND + nodesInRound * ROUND_PER_NODE, (now - lastChange) / 4);
        return lastRound + Math.min(round, LONGEST_ROUND);
    }

    /** A wait that came meanwhile has either started a successor, or is seen here. */
    private static boolean retire() {
        THREAD.set(null);
        return (FRESH.isEmpty() && !nudged) || !THREAD.compareAndSet(null, Thread.currentThread());
    }

    private int lookAtFresh(long now) {
        List<Blocked> roots = new ArrayList<>(again);
        again = List.of();
        for (Blocked wait = FRESH.peek(); wait != null; wait = FRESH.peek()) {
            if (!wait.closed && now - wait.filedAt < Deadlocks.GRACE) {
                break;
            }
            if (!FRESH.remove().closed) {
                roots.add(wait);
            }
        }
        if (roots.isEmpty()) {
            return 0;
        }
        WaitGraph graph = new WaitGraph(roots, WaitGraph.WHOLE);
        if (Deadlocks.resolve(graph)) {
            again = roots; // one rollback may leave other cycles, in which nobody stalls anew
            roots.removeIf(wait -> wait.closed);
        }
        return graph.nodes.size();
    }

    private void lookAtAll() {
        WaitGraph graph = new WaitGraph(Blocked.watched(), WaitGraph.WHOLE);
        if (Deadlocks.resolveAll(graph)) {
            lastChange = Deadline.now();
            graph = new WaitGraph(Blocked.watched(), WaitGraph.WHOLE);
        }
        report.warnOfLongWaits(graph);
        nodesInRound = graph.nodes.size();
        lastRound = Deadline.now();
    }
}
