package io.transactors.internal.mailbox;

import io.transactors.internal.block.Blocks;
import io.transactors.internal.graph.Dependencies;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.Tentative;
import io.transactors.internal.group.GroupMember;
import io.transactors.internal.rerun.Age;
import io.transactors.internal.rerun.Settings;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Failures;
import io.transactors.internal.txn.Claims;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.Retry;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.waiting.Blocked;
import io.transactors.internal.waiting.WaitTarget;
import io.transactors.stm.TransactionException;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.RandomAccess;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * One side of a place where parties wait for each other. Each arrival is a tentative message; the party that completes a set
 * takes the others' and answers them, so that all depend on each other and commit as one group.
 *
 * <p>A taken arrival is never put back: whatever rolls back its taker rolls back its sender, which then arrives anew.
 */
public final class Meeting<T extends @Nullable Object> {
    /**
     * A starved block goes first. At the back of the queue, those ahead would change what it has read in every run. It is
     * written out because Lincheck cannot look into the JDK's composed comparators.
     */
    private static final Comparator<Arrival> TURNS = (first, second) -> {
        if (Objects.equals(first.priority, second.priority)) {
            return Long.compare(first.number, second.number);
        }
        return second.priority == null || (first.priority != null && first.priority.isOlderThan(second.priority))
                ? -1
                : 1;
    };

    private final String awaited;
    private final int othersNeeded;

    /** Whether its parties wait for work, so that a long wait is no sign of a mistake. */
    private final boolean takesWork;

    private final Object lock;

    /** Where its parties find their partners: itself, for a meeting of equals. Set before it is shared. */
    private Meeting<T> partners = this;

    // Guarded by the lock.
    private final Set<Arrival> waiting = new TreeSet<>(TURNS);
    private final Set<Runnable> listeners = new LinkedHashSet<>(0);
    private long arrivals;

    private Meeting(String awaited, int othersNeeded, boolean takesWork, Object lock) {
        this.awaited = awaited;
        this.othersNeeded = othersNeeded;
        this.takesWork = takesWork;
        this.lock = lock;
    }

    /** A meeting of {@code parties} equals. */
    public static <T extends @Nullable Object> Meeting<T> of(String kind, @Nullable String name, int parties) {
        if (parties < 1) {
            throw Failures.tooFewParties(kind, parties);
        }
        String place = name == null ? "a " + kind : kind + " '" + name + "'";
        return new Meeting<>("the other parties of " + place + " of " + parties, parties - 1, false, new Object());
    }

    /** The giving side of a meeting in pairs. */
    public static <T extends @Nullable Object> Meeting<T> ofPairs(String awaited) {
        return new Meeting<>(awaited, 1, false, new Object());
    }

    /** Makes the taking side of this one. */
    public Meeting<T> otherSide(String awaitedThere) {
        Meeting<T> other = new Meeting<>(awaitedThere, 1, true, lock);
        other.partners = this;
        partners = other;
        return other;
    }

    /** Waits for the others and returns their values in the order they arrived. */
    public List<T> meet(T value) {
        Txn txn = Txn.current();
        if (txn == null) {
            return Blocks.call(Settings.DEFAULT, () -> meet(value));
        }
        Arrival arrival = new Arrival(this, GroupMember.of(txn), Claims.priorityOf(txn), value);
        txn.perform(arrival);
        if (arrival.values == null) {
            await(txn, arrival);
        }
        txn.revalidate();
        return new Others<>(Objects.requireNonNull(arrival.values), arrival.position);
    }

    private void await(Txn txn, Arrival arrival) {
        try (Blocked blocked = new Blocked(txn, Blocked.Kind.RECEIVE, arrival)) {
            while (arrival.values == null) {
                if (!blocked.spin()) {
                    blocked.park(Deadline.NEVER);
                }
            }
        } catch (TransactionException gaveUp) {
            if (leave(arrival)) {
                throw gaveUp;
            }
            // The others have counted on this party by now, so the wait has succeeded after all.
        }
    }

    private boolean leave(Arrival arrival) {
        synchronized (lock) {
            waiting.remove(arrival);
            return arrival.values == null;
        }
    }

    private void arrive(Arrival arrival) {
        List<Arrival> parties;
        synchronized (lock) {
            parties = tiePartners(arrival.party);
            if (parties == null) {
                arrival.number = ++arrivals;
                waiting.add(arrival);
                listeners.forEach(Runnable::run);
                listeners.clear();
                return;
            }
            parties.forEach(partners.waiting::remove);
            parties.add(arrival);
            @Nullable
            Object[] values = parties.stream().map(party -> party.value).toArray();
            for (int i = 0; i < values.length; i++) {
                parties.get(i).position = i;
                parties.get(i).values = values;
            }
        }
        for (int i = 0; i < othersNeeded; i++) {
            LockSupport.unpark(parties.get(i).thread);
        }
    }

    private Retry.Source nextArrival() {
        long seen = arrivalsSoFar();
        return new Retry.Source() {
            @Override
            public boolean hasChanged() {
                return arrivalsSoFar() != seen;
            }

            @Override
            public void listen(Runnable listener) {
                synchronized (lock) {
                    listeners.add(listener);
                }
            }

            @Override
            public void unlisten(Runnable listener) {
                synchronized (lock) {
                    listeners.remove(listener);
                }
            }
        };
    }

    private long arrivalsSoFar() {
        synchronized (lock) {
            return arrivals;
        }
    }

    /** All or none: a party that gives up before the meeting takes place must be free to commit alone. */
    private @Nullable List<Arrival> tiePartners(Descriptor newcomer) {
        while (partners.waiting.size() >= othersNeeded && newcomer.state().isOpen()) {
            List<Arrival> oldest = new ArrayList<>(othersNeeded + 1);
            List<Descriptor> runs = new ArrayList<>(othersNeeded);
            for (Iterator<Arrival> queue = partners.waiting.iterator(); oldest.size() < othersNeeded; ) {
                Arrival next = queue.next();
                oldest.add(next);
                runs.add(next.party);
            }
            if (Dependencies.tie(newcomer, runs)) {
                return oldest;
            }
            for (Arrival other : oldest) {
                if (!other.party.state().isOpen()) {
                    partners.waiting.remove(other); // rolled back, and its thread has not noticed yet
                }
            }
        }
        return null;
    }

    @Override
    public String toString() {
        return awaited;
    }

    private static final class Arrival extends Tentative implements Effect, WaitTarget.MeetingPlace {
        final Meeting<?> meeting;
        final Descriptor party;
        final Thread thread = Thread.currentThread();
        final @Nullable Object value;
        final @Nullable Age priority;

        /** Its place in the queue, or zero. Guarded by the lock. */
        long number;

        int position;

        /** The answer: every party's value. */
        volatile @Nullable Object @Nullable [] values;

        Arrival(Meeting<?> meeting, Descriptor party, @Nullable Age priority, @Nullable Object value) {
            super(party);
            this.priority = priority;
            this.meeting = meeting;
            this.party = party;
            this.value = value;
        }

        @Override
        public void apply() {
            party.noteSent(this);
            party.markBlind();
            meeting.arrive(this);
        }

        @Override
        public void undo() {
            if (!meeting.leave(this) && meeting.othersNeeded > 0) {
                Dependencies.rollBackSelf(party);
            }
            Dependencies.withdraw(party, this);
        }

        @Override
        public boolean isOver() {
            return values != null;
        }

        @Override
        public boolean isIdling() {
            return meeting.takesWork && earlier == null;
        }

        @Override
        public Object subject() {
            return meeting;
        }

        @Override
        public Object otherSide() {
            return meeting.partners;
        }

        @Override
        public int parties() {
            return meeting.othersNeeded + 1;
        }

        @Override
        public Retry.Source news() {
            return meeting.partners.nextArrival();
        }

        @Override
        public @Nullable String advice() {
            return isOver() ? null : Advice.partiesMissing(meeting);
        }

        @Override
        public String toString() {
            return meeting.awaited;
        }
    }

    /** A view, because a copy for each of n parties would cost n squared. */
    private static final class Others<T extends @Nullable Object> extends AbstractList<T> implements RandomAccess {
        private final @Nullable Object[] values;
        private final int own;

        Others(@Nullable Object[] values, int own) {
            this.values = values;
            this.own = own;
        }

        @Override
        @SuppressWarnings({"unchecked", "NullAway"}) // every party gave a T
        public T get(int index) {
            return (T) values[Objects.checkIndex(index, size()) < own ? index : index + 1];
        }

        @Override
        public int size() {
            return values.length - 1;
        }
    }
}
