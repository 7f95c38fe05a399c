package io.transactors.internal.mailbox;

import io.transactors.internal.block.Blocks;
import io.transactors.internal.graph.Dependencies;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.Tentative;
import io.transactors.internal.group.GroupMember;
import io.transactors.internal.rerun.Settings;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Failures;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.waiting.Blocked;
import io.transactors.internal.waiting.WaitTarget;
import io.transactors.stm.TransactionException;
import java.util.AbstractList;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.RandomAccess;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Where parties wait for each other. Each arrival is a tentative message; the party that completes a set takes the others'
 * and answers them, so that all depend on each other and commit as one group.
 *
 * <p>A taken arrival is never put back: whatever rolls back its taker rolls back its sender, which then arrives anew.
 */
public final class Meeting<T extends @Nullable Object> implements WaitTarget {
    private final String awaited;
    private final int othersNeeded;

    /** Where this side's parties wait, and where they find their partners. Guarded by the monitor of {@link #lock}. */
    private final Set<Arrival> waiting;

    private final Set<Arrival> partners;
    private final Object lock;

    private Meeting(String awaited, int othersNeeded, Set<Arrival> waiting, Set<Arrival> partners, Object lock) {
        this.awaited = awaited;
        this.othersNeeded = othersNeeded;
        this.waiting = waiting;
        this.partners = partners;
        this.lock = lock;
    }

    /** A meeting of {@code parties} equals. */
    public static <T extends @Nullable Object> Meeting<T> of(String kind, int parties) {
        if (parties < 1) {
            throw Failures.tooFewParties(kind, parties);
        }
        Set<Arrival> waiting = new LinkedHashSet<>();
        return new Meeting<>(
                "the other parties of a " + kind + " of " + parties, parties - 1, waiting, waiting, waiting);
    }

    /** One side of a meeting in pairs. */
    public static <T extends @Nullable Object> Meeting<T> ofPairs(String awaited) {
        return new Meeting<>(awaited, 1, new LinkedHashSet<>(), new LinkedHashSet<>(), new Object());
    }

    public Meeting<T> otherSide(String awaitedThere) {
        return new Meeting<>(awaitedThere, 1, /* waiting= */ partners, /* partners= */ waiting, lock);
    }

    /** Waits for the others and returns their values in the order they arrived. */
    public List<T> meet(T value) {
        Txn txn = Txn.current();
        if (txn == null) {
            return Blocks.call(Settings.DEFAULT, () -> meet(value));
        }
        Arrival arrival = new Arrival(this, GroupMember.of(txn), value);
        txn.perform(arrival);
        if (arrival.values == null) {
            await(txn, arrival);
        }
        txn.revalidate();
        return new Others<>(Objects.requireNonNull(arrival.values), arrival.position);
    }

    private void await(Txn txn, Arrival arrival) {
        try (Blocked blocked = new Blocked(txn, Blocked.Kind.RECEIVE, this)) {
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
                waiting.add(arrival);
                return;
            }
            parties.forEach(partners::remove);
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

    /** All or none: a party that gives up before the meeting takes place must be free to commit alone. */
    private @Nullable List<Arrival> tiePartners(Descriptor newcomer) {
        while (partners.size() >= othersNeeded && newcomer.state().isOpen()) {
            List<Arrival> oldest = new ArrayList<>(othersNeeded + 1);
            List<Descriptor> runs = new ArrayList<>(othersNeeded);
            for (Iterator<Arrival> queue = partners.iterator(); oldest.size() < othersNeeded; ) {
                Arrival next = queue.next();
                oldest.add(next);
                runs.add(next.party);
            }
            if (Dependencies.tie(newcomer, runs)) {
                return oldest;
            }
            for (Arrival other : oldest) {
                if (!other.party.state().isOpen()) {
                    partners.remove(other); // rolled back, and its thread has not noticed yet
                }
            }
        }
        return null;
    }

    @Override
    public String toString() {
        return awaited;
    }

    private static final class Arrival extends Tentative implements Effect {
        final Meeting<?> meeting;
        final Descriptor party;
        final Thread thread = Thread.currentThread();
        final @Nullable Object value;
        int position;

        /** The answer: every party's value. */
        volatile @Nullable Object @Nullable [] values;

        Arrival(Meeting<?> meeting, Descriptor party, @Nullable Object value) {
            super(party);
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
        public @Nullable Descriptor receiver() {
            return null;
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
