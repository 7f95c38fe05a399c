package io.transactors.history.check;

import io.transactors.history.model.Change;
import io.transactors.history.model.Event;
import io.transactors.history.model.Run;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;

/** A block or a server within one step. It sees the memory from before the step, and its own writes. */
record Member(List<Step.Read> reads, List<Event> writes, BitSet cellsRead, BitSet cellsWritten) {
    /** The members that {@code runs} amount to: each block, and each server that any of them called. */
    static List<Member> of(List<Run> runs, Predicate<Event> ignoredRead) {
        if (runs.size() == 1 && !runs.get(0).calls) {
            return List.of(replay(runs.get(0).events, ignoredRead));
        }
        List<Member> members = new ArrayList<>();
        Map<Integer, List<Event>> servers = new LinkedHashMap<>();
        for (Run run : runs) {
            List<Event> own = new ArrayList<>();
            for (Event event : run.events) {
                (event.inHandler() ? servers.computeIfAbsent(event.actor(), server -> new ArrayList<>()) : own)
                        .add(event);
            }
            members.add(replay(own, ignoredRead));
        }
        for (List<Event> requests : servers.values()) {
            requests.sort(Comparator.comparingLong(Event::time));
            members.add(replay(requests, ignoredRead));
        }
        return members;
    }

    private static Member replay(List<Event> events, Predicate<Event> ignoredRead) {
        Member member = new Member(new ArrayList<>(), new ArrayList<>(), new BitSet(), new BitSet());
        for (int i = 0; i < events.size(); i++) {
            Event event = events.get(i);
            if (event.is(Event.Kind.WRITE) && event.isKept()) {
                member.writes.add(event);
                member.cellsWritten.set(event.target());
            } else if (event.is(Event.Kind.READ) && !ignoredRead.test(event)) {
                Change own = ownChangeBefore(events, i);
                member.reads.add(new Step.Read(event.target(), own, event.value()));
                if (!own.isStore()) {
                    member.cellsRead.set(event.target());
                }
            }
        }
        return member;
    }

    private static Change ownChangeBefore(List<Event> events, int position) {
        Event read = events.get(position);
        Change own = Change.NONE;
        for (int i = 0; i < position; i++) {
            Event event = events.get(i);
            if (event.is(Event.Kind.WRITE) && event.target() == read.target() && read.time() < event.undoneAt()) {
                own = own.then(event.change());
            }
        }
        return own;
    }

    /** The members' writes in each order that puts a cell's readers before its other writers. Empty if there is none. */
    static List<List<Event>> commitOrders(List<Member> members) {
        if (members.size() == 1) {
            return List.of(members.get(0).writes);
        }
        List<Member> writers = new ArrayList<>(members);
        writers.removeIf(member -> member.writes.isEmpty()); // they can come first
        List<List<Event>> orders = new ArrayList<>();
        addOrders(new ArrayList<>(), writers, orders);
        return orders;
    }

    private static void addOrders(List<Event> earlier, List<Member> left, List<List<Event>> orders) {
        // Any order that is possible has the same result with an independent member moved to the front.
        for (int i = 0; i < left.size(); i++) {
            if (!writesWhatOthersUse(left, i, Member::cellsRead)
                    && !writesWhatOthersUse(left, i, Member::cellsWritten)) {
                earlier.addAll(left.remove(i).writes);
                addOrders(earlier, left, orders);
                return;
            }
        }
        if (left.isEmpty()) {
            orders.add(earlier);
        }
        for (int i = 0; i < left.size(); i++) {
            if (!writesWhatOthersUse(left, i, Member::cellsRead)) {
                List<Member> rest = new ArrayList<>(left);
                List<Event> longer = new ArrayList<>(earlier);
                longer.addAll(rest.remove(i).writes);
                addOrders(longer, rest, orders);
            }
        }
    }

    private static boolean writesWhatOthersUse(List<Member> members, int index, Function<Member, BitSet> use) {
        for (int i = 0; i < members.size(); i++) {
            if (i != index && use.apply(members.get(i)).intersects(members.get(index).cellsWritten)) {
                return true;
            }
        }
        return false;
    }
}
