package io.transactors.history.check;

import io.transactors.history.model.Change;
import io.transactors.history.model.Event;
import io.transactors.history.model.History;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Cuts down steps that have no serial order. It only drops demands, and writes that no remaining read could have seen.
 * So what is left is wrong for a reason that was there before, not because something is missing.
 */
final class Shrinker {
    private final History history;
    private List<Step> steps;

    private Shrinker(History history, List<Step> steps) {
        this.history = history;
        this.steps = steps;
    }

    static List<Step> shrink(History history, List<Step> steps) {
        Shrinker shrinker = new Shrinker(history, steps);
        shrinker.dropReadsOfWholeSteps();
        shrinker.dropSingleReads();
        IntStream.range(0, history.cells()).forEach(shrinker::sumEarlyAdditions);
        shrinker.dropUnseenSteps();
        shrinker.dropUnreadCells();
        return shrinker.steps;
    }

    private boolean adopt(List<Step> candidate) {
        boolean stillWrong = Serialization.search(history, candidate) == Serialization.Result.IMPOSSIBLE;
        if (stillWrong) {
            steps = candidate;
        }
        return stillWrong;
    }

    /** From the end, because the earliest wrong read needs the least history before it. */
    private void dropReadsOfWholeSteps() {
        for (int chunk = Integer.highestOneBit(steps.size()); chunk > 0; chunk /= 2) {
            for (int end = steps.size(); end > 0; end -= chunk) {
                List<Step> candidate = new ArrayList<>(steps);
                List<Step> part = candidate.subList(Math.max(0, end - chunk), end);
                if (part.stream().anyMatch(step -> !step.reads().isEmpty())) {
                    part.replaceAll(step -> step.withReads(List.of()));
                    adopt(candidate);
                }
            }
        }
    }

    private void dropSingleReads() {
        for (int i = 0; i < steps.size(); i++) {
            for (int r = steps.get(i).reads().size() - 1; r >= 0; r--) {
                List<Step.Read> fewer = new ArrayList<>(steps.get(i).reads());
                fewer.remove(r);
                List<Step> candidate = new ArrayList<>(steps);
                candidate.set(i, steps.get(i).withReads(fewer));
                adopt(candidate);
            }
        }
    }

    private void dropUnseenSteps() {
        List<Step> unseen = steps.stream().filter(this::isUnseen).toList();
        if (!adopt(without(unseen))) {
            unseen.forEach(step -> adopt(without(List.of(step)))); // some of them carry an ordering
        }
    }

    private List<Step> without(List<Step> dropped) {
        Set<Integer> ids = dropped.stream().map(Step::id).collect(Collectors.toSet());
        return steps.stream().filter(step -> !ids.contains(step.id())).toList();
    }

    private boolean isUnseen(Step step) {
        return step.reads().isEmpty()
                && step.writes().stream()
                        .allMatch(write -> steps.stream().noneMatch(reader -> maySee(reader, step, write.target())));
    }

    private boolean maySee(Step reader, Step writer, int cell) {
        return reads(reader, cell)
                && writer.begin() < reader.end()
                && steps.stream()
                        .noneMatch(between -> writer.end() <= between.begin()
                                && between.end() <= reader.begin()
                                && stores(between, cell));
    }

    private static boolean reads(Step step, int cell) {
        return step.reads().stream()
                .anyMatch(read -> read.cell() == cell && !read.own().isStore());
    }

    private static boolean stores(Step step, int cell) {
        return step.writes().stream()
                .anyMatch(write -> write.target() == cell && write.change().isStore());
    }

    /** A counter is never overwritten, so every addition counts. Those before its first read are booked to one step. */
    private void sumEarlyAdditions(int cell) {
        long firstRead = steps.stream()
                .filter(step -> reads(step, cell))
                .mapToLong(Step::begin)
                .min()
                .orElse(0);
        List<Step> candidate = new ArrayList<>(steps);
        Change sum = Change.NONE;
        int last = -1;
        for (int i = 0; i < steps.size(); i++) {
            for (Event write : steps.get(i).writes()) {
                if (write.target() == cell && write.change().factor() != 1) {
                    return;
                }
                if (write.target() == cell && steps.get(i).end() <= firstRead) {
                    sum = sum.then(write.change());
                    candidate.set(i, steps.get(i).keepingWrites(other -> other.target() != cell));
                    last = i;
                }
            }
        }
        if (last >= 0) {
            Event total = new Event(Event.Kind.WRITE, Event.BLOCK, cell, 0, sum, 0, Event.KEPT);
            candidate.set(last, candidate.get(last).withFirstWrite(total));
            adopt(candidate);
        }
    }

    private void dropUnreadCells() {
        Set<Integer> read = steps.stream()
                .flatMap(step -> step.reads().stream())
                .map(Step.Read::cell)
                .collect(Collectors.toSet());
        steps = steps.stream()
                .map(step -> step.keepingWrites(write -> read.contains(write.target())))
                .toList();
    }
}
