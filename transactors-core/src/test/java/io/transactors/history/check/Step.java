package io.transactors.history.check;

import io.transactors.history.model.Change;
import io.transactors.history.model.Event;
import io.transactors.history.model.Run;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What must appear to happen at one instant: a group, a lone run, or the reads of a run that did not commit.
 *
 * @param id unique in a history, and kept when a step is simplified
 * @param writeOrders the writes, in each order that they may have been applied in
 * @param after the steps that must come earlier, if they are in the history
 */
record Step(int id, List<Run> runs, List<Read> reads, List<List<Event>> writeOrders, List<Integer> after) {
    static final List<List<Event>> NO_WRITES = List.of(List.of());

    /** A read that returned {@code seen}, when the reader itself had made the change {@code own}. */
    record Read(int cell, Change own, long seen) {
        @Override
        public String toString() {
            return "read c" + cell + " = " + seen + (own.equals(Change.NONE) ? "" : " after its own " + own);
        }
    }

    long begin() {
        long latest = Long.MIN_VALUE;
        for (Run run : runs) {
            latest = Math.max(latest, run.begin);
        }
        return latest;
    }

    long end() {
        long earliest = Long.MAX_VALUE;
        for (Run run : runs) {
            earliest = Math.min(earliest, run.end);
        }
        return earliest;
    }

    List<Event> writes() {
        return writeOrders.get(0);
    }

    boolean couldSee(long[] memory) {
        for (Read read : reads) {
            if (read.own.applyTo(memory[read.cell]) != read.seen) {
                return false;
            }
        }
        return true;
    }

    Step withReads(List<Read> fewer) {
        return new Step(id, runs, fewer, writeOrders, after);
    }

    Step keepingWrites(Predicate<Event> wanted) {
        List<List<Event>> orders = writeOrders.stream()
                .map(order -> order.stream().filter(wanted).toList())
                .toList();
        return new Step(id, runs, reads, orders, after);
    }

    Step withFirstWrite(Event write) {
        List<List<Event>> orders = writeOrders.stream()
                .map(order -> Stream.concat(Stream.of(write), order.stream()).toList())
                .toList();
        return new Step(id, runs, reads, orders, after);
    }

    @Override
    public String toString() {
        List<Object> content = new ArrayList<>(reads);
        content.addAll(writes());
        return "step " + id + (after.isEmpty() ? "" : " after " + after) + ", "
                + runs.stream().map(Run::heading).collect(Collectors.joining(" with ")) + ": " + content;
    }
}
