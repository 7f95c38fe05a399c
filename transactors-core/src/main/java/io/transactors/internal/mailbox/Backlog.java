package io.transactors.internal.mailbox;

import io.transactors.internal.graph.Demand;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.support.Failures;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import org.jctools.queues.atomic.MpscLinkedAtomicQueue;
import org.jspecify.annotations.Nullable;

/** The receiving side of a mailbox: who may receive, and the messages that wait, oldest first. */
final class Backlog<M> {
    /** Bounds one visit to the arrivals, which a fast sender could otherwise prolong for ever. */
    private static final int MOST_MOVED_AT_ONCE = 4096;

    private static final int SWEEP_FROM = 64;
    private static final int SHORTEST_STREAM = 2;

    /** Senders add without a lock. It has one consumer at a time, because it is read only under this monitor. */
    final MpscLinkedAtomicQueue<Envelope<M>> arrivals;

    private record Preference<M>(Envelope<M> envelope, boolean pastCommitted) {}

    private final Inbox<M> inbox;
    private @Nullable Envelope<M> first;
    private @Nullable Envelope<M> last;
    private long sequence;
    private @Nullable Preference<M> preference;
    private int size;
    private int invalidSinceSweep;
    private int polledInARow;

    /** Counts the messages that have left for good. */
    private long departures;

    /** The transaction that has received here and not yet ended. */
    private volatile @Nullable Descriptor owner;

    /** The thread that is inside a receive. */
    private @Nullable Thread receiving;

    Backlog(Inbox<M> inbox) {
        this.inbox = inbox;
        this.arrivals = inbox.arrivals;
    }

    @Nullable
    Descriptor owner() {
        return owner;
    }

    /** The whole of a receive outside a block, if the oldest message is stable and nobody else receives. */
    synchronized @Nullable M pollPlain() {
        if (owner != null || receiving != null || first != null) {
            return null;
        }
        Envelope<M> oldest = arrivals.relaxedPoll();
        if (oldest == null) {
            return null;
        }
        if (!oldest.isStable()) {
            append(oldest);
            return null;
        }
        oldest.taken = true;
        departures++;
        polledInARow++;
        return oldest.message;
    }

    /** Asked when a poll has found nothing: whether several before it had all found a message waiting. */
    boolean endsStream() {
        boolean wasStream = polledInARow >= SHORTEST_STREAM;
        polledInARow = 0;
        return wasStream;
    }

    /** Starts a receive. Returns whether {@code descriptor} has just become the owner. */
    synchronized boolean enter(@Nullable Descriptor descriptor) {
        Descriptor current = owner;
        if (receiving != null || (current != null && current != descriptor)) {
            throw Failures.secondReceiver(inbox, receiving != null ? "thread '" + receiving.getName() + "'" : current);
        }
        receiving = Thread.currentThread();
        if (current == descriptor) {
            return false;
        }
        owner = descriptor;
        moveArrivals();
        if (preference != null) {
            bringForward(preference);
            preference = null;
        }
        return true;
    }

    synchronized boolean hasReceiver() {
        return receiving != null;
    }

    /** Has the next run that receives here find {@code envelope} first. Nothing moves now, since a search may be under way. */
    synchronized void prefer(Envelope<M> envelope, boolean pastCommitted) {
        preference = new Preference<>(envelope, pastCommitted);
    }

    /** Moves the messages that the preferred one may pass to just behind it. Each sender's order is kept. */
    private void bringForward(Preference<M> preferred) {
        Envelope<M> winner = preferred.envelope;
        if (!winner.listed || winner.isInvalid()) {
            return;
        }
        Envelope<M> end = winner.next;
        List<Long> numbers = new ArrayList<>();
        Set<Integer> passedSenders = new HashSet<>();
        Envelope<M> tail = winner;
        for (Envelope<M> other = first; other != null && other != winner; ) {
            Envelope<M> following = other.next;
            numbers.add(other.sequence);
            if (other.senderThread != winner.senderThread
                    && (preferred.pastCommitted || passedSenders.contains(other.senderThread) || !other.isStable())) {
                passedSenders.add(other.senderThread);
                unlink(other);
                insertAfter(tail, other);
                tail = other;
            }
            other = following;
        }
        numbers.add(winner.sequence);
        int position = 0;
        for (Envelope<M> other = first; other != null && other != end; other = other.next) {
            other.sequence = numbers.get(position++);
        }
    }

    /** Whether a message waits, other than from senders that {@code ignored} accepts. It empties the arrivals. */
    synchronized @Nullable Demand demand(Predicate<Descriptor> ignored) {
        for (Envelope<M> envelope = next(null); envelope != null; envelope = next(envelope)) {
            Descriptor sender = envelope.sender();
            if (sender == null || !ignored.test(sender)) {
                return new Demand(0, sender);
            }
        }
        return null;
    }

    /** How many messages have come, not counting those still in the arrivals. */
    synchronized long arrived() {
        return sequence;
    }

    synchronized void leave() {
        if (receiving == Thread.currentThread()) {
            receiving = null;
        }
    }

    synchronized void disown() {
        owner = null;
        receiving = null; // an abandoned call may still be inside its receive, but can take nothing more
    }

    /** The oldest message after {@code passed} that is not invalid, or null. */
    synchronized @Nullable Envelope<M> next(@Nullable Envelope<M> passed) {
        do {
            Envelope<M> candidate = passed == null ? first : successorOf(passed);
            while (candidate != null) {
                if (!candidate.isInvalid()) {
                    return candidate;
                }
                Envelope<M> following = candidate.next;
                unlink(candidate);
                candidate = following;
            }
        } while (moveArrivals());
        return null;
    }

    /** One that has left the list is looked for from the end, where a waiting receiver stands. */
    private @Nullable Envelope<M> successorOf(Envelope<M> passed) {
        if (passed.listed) {
            return passed.next;
        }
        Envelope<M> successor = null;
        for (Envelope<M> other = last; other != null && other.sequence > passed.sequence; other = other.previous) {
            successor = other;
        }
        return successor;
    }

    /** Takes a message out. Returns false if it has turned invalid or was taken meanwhile. */
    synchronized boolean take(Envelope<M> envelope) {
        if (!envelope.listed || envelope.isInvalid()) {
            return false;
        }
        unlink(envelope);
        envelope.taken = true;
        return true;
    }

    synchronized boolean isTakenBy(Envelope<M> envelope, Descriptor descriptor) {
        return envelope.taken && owner == descriptor;
    }

    synchronized void noteDeparture() {
        departures++;
    }

    /** Puts a taken message back where it was. Receives are undone in reverse, so that is usually the front. */
    synchronized boolean restore(Envelope<M> envelope) {
        if (envelope.isInvalid()) {
            return false;
        }
        Envelope<M> before = null;
        for (Envelope<M> other = first; other != null && other.sequence < envelope.sequence; other = other.next) {
            before = other;
        }
        envelope.taken = false;
        insertAfter(before, envelope);
        return true;
    }

    /**
     * Notes that a message has turned invalid, and returns whether it still had a place. The sender sweeps, because there
     * may be no receiver; it does so only when half the list may be invalid, which keeps the cost constant on average.
     */
    synchronized boolean noteInvalid(Envelope<M> envelope) {
        envelope.message = null;
        departures++;
        if (++invalidSinceSweep >= Math.max(SWEEP_FROM, size / 2)) {
            sweep();
        }
        return !envelope.taken;
    }

    private void sweep() {
        invalidSinceSweep = 0;
        for (int moves = 1 + size / MOST_MOVED_AT_ONCE + arrivals.size() / MOST_MOVED_AT_ONCE; moves > 0; moves--) {
            moveArrivals();
        }
        for (Envelope<M> candidate = first; candidate != null; ) {
            Envelope<M> following = candidate.next;
            if (candidate.isInvalid()) {
                unlink(candidate);
            }
            candidate = following;
        }
    }

    /** Counted on demand, so that a send need not. It empties the arrivals, of which a receiver must then be told. */
    synchronized int length() {
        if (invalidSinceSweep > 0) {
            sweep();
        }
        for (int moves = arrivals.size() / MOST_MOVED_AT_ONCE; moves >= 0; moves--) {
            moveArrivals();
        }
        return size;
    }

    /** Calls off a send that raced with a close. Returns false if the message has been taken. */
    synchronized boolean cancel(Envelope<M> envelope) {
        if (envelope.taken) {
            return false;
        }
        envelope.invalidate();
        envelope.message = null;
        departures++;
        invalidSinceSweep++;
        return true;
    }

    /** Takes out every stable message. */
    synchronized List<M> removeStable() {
        List<M> messages = new ArrayList<>();
        Envelope<M> passed = null;
        for (Envelope<M> envelope = next(null); envelope != null; envelope = next(passed)) {
            if (envelope.isStable() && take(envelope)) {
                messages.add(envelope.message);
            } else {
                passed = envelope;
            }
        }
        return messages;
    }

    /** A number that grows whenever a message comes or goes for good, not counting those still in the arrivals. */
    synchronized long version() {
        return sequence + departures;
    }

    private boolean moveArrivals() {
        int moved = 0;
        while (moved < MOST_MOVED_AT_ONCE) {
            Envelope<M> envelope = arrivals.poll();
            if (envelope == null) {
                break;
            }
            append(envelope);
            moved++;
        }
        return moved > 0;
    }

    private void append(Envelope<M> envelope) {
        envelope.sequence = ++sequence;
        insertAfter(last, envelope);
    }

    private void insertAfter(@Nullable Envelope<M> before, Envelope<M> envelope) {
        Envelope<M> after = before == null ? first : before.next;
        envelope.previous = before;
        envelope.next = after;
        if (before == null) {
            first = envelope;
        } else {
            before.next = envelope;
        }
        if (after == null) {
            last = envelope;
        } else {
            after.previous = envelope;
        }
        envelope.listed = true;
        size++;
    }

    private void unlink(Envelope<M> envelope) {
        if (envelope.previous == null) {
            first = envelope.next;
        } else {
            envelope.previous.next = envelope.next;
        }
        if (envelope.next == null) {
            last = envelope.previous;
        } else {
            envelope.next.previous = envelope.previous;
        }
        envelope.previous = null;
        envelope.next = null;
        envelope.listed = false;
        size--;
    }
}
