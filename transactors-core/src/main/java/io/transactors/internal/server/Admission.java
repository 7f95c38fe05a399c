package io.transactors.internal.server;

import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.support.Deadline;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Decides who uses a server: one group at a time, and within it one request at a time. Its monitor guards the session.
 *
 * <p>A thread that is running may take a free server ahead of those asleep in the queue, because strict turns would cost
 * two thread switches for each call as soon as there is any queue. It may not pass a letter, which its own thread may have
 * sent, nor a place that is <em>due</em>. The head of the queue becomes due once it has been passed for a while, so nobody
 * starves.
 */
final class Admission {
    private static final long DUE_AFTER = TimeUnit.MILLISECONDS.toNanos(1);

    /** A place in the server's queue. */
    interface Place {
        /** Tells its owner that the server may be free for it. Called under the monitor. */
        void wake();
    }

    /** The open transaction, until its group has finished. */
    volatile @Nullable ServerTransaction session;

    /** The request being handled. One that its caller gave up on may outlast its session. */
    volatile @Nullable Request running;

    // Each is null when empty, so that an idle server stays small.
    private @Nullable Deque<Place> due;
    private @Nullable Deque<Place> queue;

    /** Members of the session's group that wait for the running request. They also keep their places above. */
    private @Nullable Deque<Place> fellows;

    /** The place that became due by waiting. The next one's time starts when it has gone, or turns would be strict. */
    private @Nullable Place overdue;

    private long headSince;
    private int letters;

    /** Starts {@code request} if it is its turn. {@code place} is its place in the queue, if it has one. */
    synchronized boolean tryEnter(Request request, @Nullable Place place) {
        if (running != null) {
            return false;
        }
        ServerTransaction open = session;
        if (open == null) {
            if ((due != null || letters > 0) && head() != place) {
                return false;
            }
            open = new ServerTransaction(this, request.caller);
            request.caller.hold(open);
            session = open;
        } else if (!open.admits(request.caller)) {
            return false;
        }
        open.begin(request);
        running = request;
        return true;
    }

    /** Whether a letter waits that was posted no later than {@code clock}. */
    synchronized boolean hasLetterPostedBy(long clock) {
        if (letters == 0) {
            return false;
        }
        OneWayRequests.OneWayRequest oldest = firstLetterIn(due);
        oldest = oldest == null ? firstLetterIn(queue) : oldest;
        return oldest != null && oldest.posted <= clock;
    }

    private static OneWayRequests.@Nullable OneWayRequest firstLetterIn(@Nullable Deque<Place> places) {
        if (places != null) {
            for (Place place : places) {
                if (place instanceof OneWayRequests.OneWayRequest letter) {
                    return letter;
                }
            }
        }
        return null;
    }

    /** The letter whose turn it is, if the server is free for one. Called under the monitor. */
    OneWayRequests.@Nullable OneWayRequest nextLetter() {
        return session == null && running == null && head() instanceof OneWayRequests.OneWayRequest letter
                ? letter
                : null;
    }

    private @Nullable Place head() {
        Deque<Place> first = due == null ? queue : due;
        return first == null ? null : first.element();
    }

    /** Called under the monitor when a request has ended. */
    void vacate() {
        running = null;
        wakeNext();
    }

    synchronized void release() {
        session = null;
        if (queue != null && overdue == null && letters == 0 && Deadline.now() - headSince >= DUE_AFTER) {
            Place head = queue.element();
            queue = without(queue, head);
            due = with(due, head);
            overdue = head;
        }
        wakeNext();
    }

    private void wakeNext() {
        if (running != null) {
            return;
        }
        Place next = session == null ? head() : fellows == null ? null : fellows.element();
        if (next != null) {
            next.wake();
        }
    }

    synchronized void enqueue(OneWayRequests.OneWayRequest letter) {
        append(letter);
        letters++;
        if (head() == letter) {
            wakeNext();
        }
    }

    /**
     * A caller that holds another server is due at once. It holds that server's queue up while it waits, and those who
     * passed it here would often go on to deadlock with it there.
     */
    synchronized void enqueue(QueuedCall call, boolean holdsAServer) {
        if (holdsAServer && letters == 0) {
            due = with(due, call);
        } else {
            append(call);
        }
    }

    private void append(Place place) {
        if (queue == null) {
            headSince = Deadline.now();
        }
        queue = with(queue, place);
    }

    /** Lets {@code caller} into the open session, whose group it has joined. */
    synchronized void admit(ServerTransaction open, Descriptor caller, Place place) {
        open.addMember(caller);
        fellows = with(fellows, place);
    }

    synchronized void leaveFellows(Place place) {
        fellows = without(fellows, place);
        wakeNext();
    }

    /** Puts {@code place} ahead of all others, if it still waits. */
    synchronized void promote(Place place) {
        if (remove(place)) {
            due = due == null ? new ArrayDeque<>(2) : due;
            due.addFirst(place);
            wakeNext();
        }
    }

    synchronized void dequeue(Place place) {
        boolean wasHead = place == overdue || (queue != null && queue.element() == place);
        if (remove(place) && place instanceof OneWayRequests.OneWayRequest) {
            letters--;
        }
        overdue = place == overdue ? null : overdue;
        if (wasHead && queue != null) {
            headSince = Deadline.now();
        }
        wakeNext();
    }

    private boolean remove(Place place) {
        if (due != null && due.remove(place)) {
            due = due.isEmpty() ? null : due;
            return true;
        }
        if (queue != null && queue.remove(place)) {
            queue = queue.isEmpty() ? null : queue;
            return true;
        }
        return false;
    }

    private static Deque<Place> with(@Nullable Deque<Place> places, Place place) {
        Deque<Place> result = places == null ? new ArrayDeque<>(2) : places;
        result.add(place);
        return result;
    }

    private static @Nullable Deque<Place> without(@Nullable Deque<Place> places, Place place) {
        return places != null && places.remove(place) && places.isEmpty() ? null : places;
    }
}
