package io.transactors.internal.server;

import io.transactors.internal.graph.Demand;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.QueueNap;
import io.transactors.internal.waiting.Detector;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Decides who uses a server: one group at a time, and within it one request at a time. Its monitor guards the server's
 * transaction.
 *
 * <p>A thread that is running may take a free server ahead of those asleep in the queue, because strict turns would cost
 * two thread switches for each call as soon as there is any queue. It may not pass a one-way request, which its own thread
 * may have sent, nor a place that is <em>due</em>. The head of the queue becomes due once it has been passed for a while, so
 * nobody starves. In a long queue it has a {@link QueueNap} first.
 */
final class Admission {
    private static final long DUE_AFTER = TimeUnit.MILLISECONDS.toNanos(1);

    /** Those who wait. */
    private static final class Queue {
        final Place.Line due = new Place.Line();
        final Place.Line rest = new Place.Line();

        /** The one-way requests in the two lines, oldest first. */
        final Deque<OneWayRequests.OneWayRequest> oneWay = new ArrayDeque<>(2);

        /** Those who may use the open transaction and wait for the running request. They also keep their places. */
        final Set<Place> admitted = new LinkedHashSet<>(2);

        /** The place that became due by waiting. The next one's time starts when it has gone, or turns would be strict. */
        @Nullable
        Place overdue;

        long headSince;

        final QueueNap nap = new QueueNap();

        boolean isNapping(@Nullable Place place) {
            return place == rest.first && nap.isNapping(place);
        }

        @Nullable
        Place head() {
            return due.first == null ? rest.first : due.first;
        }
    }

    /** The open transaction, until its group has finished. */
    volatile @Nullable ServerTransaction open;

    /** The request being handled. One that its caller gave up on may outlast its transaction. */
    volatile @Nullable Request running;

    /** Null when nobody waits, so that an idle server stays small. */
    private @Nullable Queue queue;

    /** Starts {@code request} if it is its turn. {@code place} is its place in the queue, if it has one. */
    synchronized boolean tryEnter(Request request, @Nullable Place place) {
        if (!wouldAdmit(request.caller, place)) {
            return false;
        }
        ServerTransaction transaction = open;
        if (transaction == null) {
            transaction = ServerTransaction.open(request, place instanceof OneWayRequests.OneWayRequest);
            request.caller.hold(transaction);
            if (queue != null) {
                queue.nap.notePass();
                request.caller.isKnownToOthers = true;
            }
            open = transaction;
        }
        transaction.begin(request);
        running = request;
        return true;
    }

    synchronized boolean wouldAdmit(Descriptor caller, @Nullable Place place) {
        ServerTransaction transaction = open;
        if (running != null || transaction != null) {
            return running == null && transaction != null && transaction.admits(caller);
        }
        if (queue == null) {
            return true;
        }
        return !queue.isNapping(place)
                && ((queue.due.first == null && queue.oneWay.isEmpty()) || queue.head() == place);
    }

    synchronized boolean hasQueue() {
        return queue != null;
    }

    synchronized long endOfNap(Place place) {
        return queue == null ? Deadline.NEVER : queue.nap.endOfNap(place);
    }

    /** Whether a one-way request waits that was posted no later than {@code clock}. */
    synchronized boolean hasOneWayPostedBy(long clock) {
        OneWayRequests.OneWayRequest oldest = queue == null ? null : queue.oneWay.peek();
        return oldest != null && oldest.posted <= clock;
    }

    /** The one-way request whose turn it is, if the server is free for one. Called under the monitor. */
    OneWayRequests.@Nullable OneWayRequest nextOneWay() {
        return open == null
                        && running == null
                        && queue != null
                        && queue.head() instanceof OneWayRequests.OneWayRequest next
                ? next
                : null;
    }

    /** Takes all one-way requests but {@code kept} out of the queue, and returns them in their order. */
    synchronized List<OneWayRequests.OneWayRequest> removeOneWay(OneWayRequests.@Nullable OneWayRequest kept) {
        List<OneWayRequests.OneWayRequest> removed = queue == null
                ? List.of()
                : queue.oneWay.stream().filter(request -> request != kept).toList();
        removed.forEach(this::dequeue);
        return removed;
    }

    /** Who has waited longest, among the first in each line that {@code ignored} does not accept. */
    synchronized @Nullable Demand demand(Predicate<Descriptor> ignored) {
        if (queue == null) {
            return null;
        }
        Demand due = firstDemand(queue.due, queue.headSince, ignored);
        Demand rest = firstDemand(queue.rest, queue.headSince, ignored);
        return due == null || (rest != null && rest.since() < due.since()) ? rest : due;
    }

    private static @Nullable Demand firstDemand(Place.Line line, long headSince, Predicate<Descriptor> ignored) {
        for (Place place = line.first; place != null; place = place.next) {
            if (!(place instanceof QueuedCall call)) {
                return new Demand(headSince, null);
            }
            if (!ignored.test(call.caller())) {
                return new Demand(call.since, call.caller());
            }
        }
        return null;
    }

    /** Called under the monitor when a request has ended. */
    void vacate() {
        running = null;
        wakeNext();
    }

    synchronized void release() {
        open = null;
        Place head = queue == null ? null : queue.rest.first;
        if (queue != null
                && head != null
                && queue.overdue == null
                && queue.oneWay.isEmpty()
                && !queue.isNapping(head)
                && Deadline.now() - queue.headSince >= DUE_AFTER) {
            head.leaveLine();
            queue.due.addLast(head);
            queue.overdue = head;
        }
        wakeNext();
    }

    private void wakeNext() {
        if (running != null || queue == null) {
            return;
        }
        Place next = open == null
                ? queue.head()
                : queue.admitted.isEmpty() ? null : queue.admitted.iterator().next();
        if (next != null && (open != null || !queue.isNapping(next))) {
            next.wake();
        }
    }

    synchronized void enqueue(OneWayRequests.OneWayRequest request) {
        Queue waiting = append(request);
        waiting.oneWay.add(request);
        if (waiting.head() != request) {
            return;
        }
        wakeNext();
        ServerTransaction transaction = open;
        if (transaction != null && transaction.owner.isAsleep()) {
            Detector.nudge();
        }
    }

    /**
     * A caller that holds another server is due at once. It holds that server's queue up while it waits, and those who
     * passed it here would often go on to deadlock with it there.
     */
    synchronized void enqueue(QueuedCall call, boolean holdsAServer) {
        if (holdsAServer && queue().oneWay.isEmpty()) {
            queue().due.addLast(call);
        } else {
            append(call);
        }
    }

    private Queue append(Place place) {
        Queue waiting = queue();
        if (waiting.rest.first == null) {
            waiting.headSince = Deadline.now();
        }
        waiting.rest.addLast(place);
        return waiting;
    }

    private Queue queue() {
        if (queue == null) {
            queue = new Queue();
            ServerTransaction transaction = open;
            if (transaction != null) {
                transaction.owner.isKnownToOthers = true;
            }
        }
        return queue;
    }

    synchronized boolean isUser(ServerTransaction transaction, Descriptor caller) {
        return transaction.admits(caller);
    }

    /** Counts a guest before it is bound to its lender, unless that would make more than {@code mostUsers}. */
    synchronized boolean tryCountGuest(ServerTransaction transaction, int mostUsers) {
        return transaction.tryCountGuest(mostUsers);
    }

    /** Lets {@code caller} use {@code transaction}, whose fate it now shares. */
    synchronized void admit(ServerTransaction transaction, Descriptor caller, Place place) {
        transaction.addUser(caller);
        queue().admitted.add(place);
    }

    synchronized void leaveAdmitted(Place place) {
        if (queue != null) {
            queue.admitted.remove(place);
            tidy(queue);
        }
    }

    /** Puts {@code place} ahead of all others, if it still waits. */
    synchronized void promote(Place place) {
        if (place.leaveLine()) {
            queue().due.addFirst(place);
            wakeNext();
        }
    }

    synchronized void dequeue(Place place) {
        if (queue == null) {
            return;
        }
        boolean wasHead = place == queue.overdue || place == queue.rest.first;
        if (place.leaveLine() && place instanceof OneWayRequests.OneWayRequest) {
            queue.oneWay.remove(place); // the first, since they are handled in order
        }
        queue.overdue = place == queue.overdue ? null : queue.overdue;
        Place head = queue.rest.first;
        if (wasHead && head != null) {
            queue.headSince = Deadline.now();
            if (queue.oneWay.isEmpty() && queue.nap.beginFor(head, queue.rest.length)) {
                head.wake();
            }
        }
        tidy(queue);
    }

    private void tidy(Queue waiting) {
        if (waiting.head() == null && waiting.admitted.isEmpty()) {
            queue = null;
        }
        wakeNext();
    }
}
