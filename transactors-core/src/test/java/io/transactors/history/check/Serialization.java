package io.transactors.history.check;

import io.transactors.history.model.Event;
import io.transactors.history.model.History;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Searches for one order of all steps that respects real time and dependencies, and in which every read returns what a
 * plain array would. It is the linearizability search of Wing and Gong, and remembers its dead ends.
 */
final class Serialization {
    private static final int MOST_DEAD_ENDS = 500_000;

    enum Result {
        FOUND,
        IMPOSSIBLE,
        GAVE_UP
    }

    /** A step, with its place in the lane of one of its threads. */
    private record Placed(Step step, long begin, long end, int thread, int position) {}

    /** How far each thread has got, and the memory there. */
    private static final class State {
        final int[] done;
        final long[] memory;

        State(int[] done, long[] memory) {
            this.done = done;
            this.memory = memory;
        }

        @Override
        public boolean equals(Object other) {
            return other instanceof State that && Arrays.equals(done, that.done) && Arrays.equals(memory, that.memory);
        }

        @Override
        public int hashCode() {
            return 8191 * Arrays.hashCode(done) + Arrays.hashCode(memory);
        }
    }

    private final List<List<Placed>> lanes = new ArrayList<>();
    private final Placed[] byId;
    private final Set<State> deadEnds = new HashSet<>();

    private Serialization(History history, List<Step> steps) {
        for (int thread = 0; thread < history.threads(); thread++) {
            lanes.add(new ArrayList<>());
        }
        byId = new Placed[steps.stream().mapToInt(Step::id).max().orElse(0) + 1];
        for (Step step : steps) {
            int thread = step.runs().get(0).thread;
            // A group needs only one lane: real time orders it among its other threads' steps.
            byId[step.id()] = new Placed(
                    step, step.begin(), step.end(), thread, lanes.get(thread).size());
            lanes.get(thread).add(byId[step.id()]);
        }
    }

    /** {@code steps} lists each thread's steps in order; a group counts as a step of its first run's thread. */
    static Result search(History history, List<Step> steps) {
        Serialization search = new Serialization(history, steps);
        if (search.completes(new State(new int[history.threads()], new long[history.cells()]))) {
            return Result.FOUND;
        }
        return search.deadEnds.size() < MOST_DEAD_ENDS ? Result.IMPOSSIBLE : Result.GAVE_UP;
    }

    private boolean completes(State state) {
        List<Placed> writers = passReaders(state);
        if (earliestEnd(state) == Long.MAX_VALUE) {
            return true;
        }
        if (!deadEnds.isEmpty() && (deadEnds.size() >= MOST_DEAD_ENDS || deadEnds.contains(state))) {
            return false;
        }
        writers.sort((a, b) -> Long.compare(a.end, b.end)); // steps mostly commit in the order that they return
        for (Placed writer : writers) {
            for (List<Event> writes : writer.step.writeOrders()) {
                State next = new State(state.done.clone(), state.memory.clone());
                next.done[writer.thread]++;
                for (Event write : writes) {
                    next.memory[write.target()] = write.change().applyTo(next.memory[write.target()]);
                }
                if (completes(next)) {
                    return true;
                }
            }
        }
        deadEnds.add(state);
        return false;
    }

    /** Takes every possible step that writes nothing, which never rules out an order. Returns the possible others. */
    private List<Placed> passReaders(State state) {
        List<Placed> writers = new ArrayList<>(lanes.size());
        boolean moved = true;
        while (moved) {
            moved = false;
            writers.clear();
            long earliestEnd = earliestEnd(state);
            for (int thread = 0; thread < lanes.size(); thread++) {
                if (state.done[thread] < lanes.get(thread).size()) {
                    Placed next = lanes.get(thread).get(state.done[thread]);
                    if (next.begin >= earliestEnd || !isPossible(next.step, state)) {
                        continue;
                    }
                    if (next.step.writes().isEmpty()) {
                        state.done[thread]++;
                        moved = true;
                    } else {
                        writers.add(next);
                    }
                }
            }
        }
        return writers;
    }

    private long earliestEnd(State state) {
        long earliest = Long.MAX_VALUE;
        for (int thread = 0; thread < lanes.size(); thread++) {
            if (state.done[thread] < lanes.get(thread).size()) {
                earliest = Math.min(earliest, lanes.get(thread).get(state.done[thread]).end);
            }
        }
        return earliest;
    }

    private boolean isPossible(Step step, State state) {
        for (int id : step.after()) {
            Placed earlier = id < byId.length ? byId[id] : null;
            if (earlier != null && state.done[earlier.thread] <= earlier.position) {
                return false;
            }
        }
        return step.couldSee(state.memory);
    }
}
