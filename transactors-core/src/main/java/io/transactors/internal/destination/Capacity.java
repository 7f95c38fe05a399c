package io.transactors.internal.destination;

import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.QueueNap;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The bound on a destination's waiting messages. A message has a place from when it is sent until it is taken.
 *
 * <p>Nobody waits for room while holding what others need. A run that holds nothing waits before it sends. Any other goes
 * over the bound, and pays in a {@link BoundedSend}.
 */
final class Capacity {
    final Destination<?> destination;
    final int limit;

    // Guarded by this.
    private final Map<Descriptor, Integer> placesOfOpenRuns = new HashMap<>(2);
    private final Set<RoomWait> queue = new LinkedHashSet<>(2);

    /** Those in the queue whose messages have been committed already. */
    private final Set<RoomWait> debtors = new LinkedHashSet<>(2);

    private final QueueNap nap = new QueueNap();
    private int used;

    /** The sum of {@link #placesOfOpenRuns}. It also counts messages that have been taken while tentative. */
    private int tentative;

    Capacity(Destination<?> destination, int limit) {
        this.destination = destination;
        this.limit = limit;
    }

    /** Takes a place for a send outside any block. Returns false if there was none in time. */
    boolean reserve(long timeoutNanos) {
        if (tryTake(1)) {
            return true;
        }
        if (destination.isConsumer(null)) {
            overdraw(); // it would wait for itself
            return true;
        }
        return new RoomWait(this, 1, false).await(null, Deadline.after(timeoutNanos));
    }

    /** Senders get their places in the order they came, so that none starves; but one that is running may pass a nap. */
    synchronized boolean tryTake(int places) {
        if (used + places > limit || (!queue.isEmpty() && !isHeadNapping())) {
            return false;
        }
        used += places;
        nap.notePass();
        return true;
    }

    synchronized boolean isHeadNapping() {
        return nap.isNapping(head());
    }

    synchronized long endOfNap(RoomWait wait) {
        if (!nap.isNapping(wait)) {
            return Deadline.NEVER;
        }
        long end = nap.endOfNap(wait);
        wakeNext(); // a debtor further back may have been kept waiting
        return end;
    }

    private @Nullable RoomWait head() {
        return queue.isEmpty() ? null : queue.iterator().next();
    }

    /** Takes a place whether or not there is one. */
    synchronized void overdraw() {
        used++;
    }

    synchronized void free(int places) {
        used -= places;
        wakeNext();
    }

    /** Whether all that has been sent is within the bound, and has passed nobody but a nap. */
    synchronized boolean isWithinBound() {
        return used <= limit && (queue.isEmpty() || isHeadNapping());
    }

    synchronized int placesOf(Descriptor sender) {
        return placesOfOpenRuns.getOrDefault(sender, 0);
    }

    synchronized void countFor(Descriptor sender, int change) {
        placesOfOpenRuns.merge(sender, change, (a, b) -> a + b == 0 ? null : a + b);
        tentative += change;
        if (change > 0 && !debtors.isEmpty()) {
            wakeNext();
        }
    }

    synchronized List<Descriptor> openSenders() {
        return List.copyOf(placesOfOpenRuns.keySet());
    }

    synchronized void enqueue(RoomWait wait) {
        queue.add(wait);
        if (wait.places == 0) {
            debtors.add(wait);
        }
    }

    synchronized void dequeue(RoomWait wait) {
        boolean wasFirst = isFirst(wait);
        queue.remove(wait);
        debtors.remove(wait);
        RoomWait head = head();
        if (wasFirst && nap.beginFor(head, queue.size()) && head != null) {
            head.wake();
        }
        wakeNext();
    }

    /** A debtor does not wait for tentative messages, whose senders may be waiting for its next block. */
    synchronized boolean isTurnOf(RoomWait wait) {
        if (isHeadNapping()) {
            return false;
        }
        if (wait.places > 0) {
            return used + wait.places <= limit && isFirst(wait);
        }
        return used <= tentative || (used - tentative <= limit && isFirst(wait));
    }

    synchronized boolean isFirst(RoomWait wait) {
        return head() == wait;
    }

    /** Gives {@code wait} its places if it is its turn, or if it has been let past. */
    synchronized boolean tryEnd(RoomWait wait, boolean passing) {
        if (!passing && !isTurnOf(wait)) {
            return false;
        }
        used += wait.places;
        RoomWait first = queue.iterator().next();
        // Those who go over the bound could keep it full of tentative messages for ever.
        if (first != wait && ++first.timesPassed > limit) {
            first.pass();
        }
        return true;
    }

    private void wakeNext() {
        RoomWait next = head();
        if (next == null || nap.isNapping(next)) {
            return;
        }
        if (isTurnOf(next)) {
            next.wake();
        } else if (used <= tentative && !debtors.isEmpty()) {
            debtors.iterator().next().wake();
        }
    }

    synchronized void wakeAll() {
        queue.forEach(RoomWait::wake);
    }

    @Override
    public String toString() {
        return "room in " + destination;
    }
}
