package io.transactors.history.check;

import io.transactors.history.model.Limits;
import io.transactors.history.model.Progress;
import io.transactors.history.model.Violation;
import io.transactors.history.model.Violation.Rule;
import java.util.List;

/** Holds a program's progress to its limits. */
public final class Pace {
    private Pace() {}

    /** What must hold at every moment. It ends a program that sleeps or runs in circles. */
    public static void checkSoFar(Progress progress, Limits limits) throws Violation {
        if (progress.mostRunsOfOneBlock() > limits.runsOfOneBlock()) {
            throw violation(
                    Rule.STARVATION, "one block needed more than " + limits.runsOfOneBlock() + " runs", progress);
        }
        if (progress.mostIdleLooksInARow() > Limits.IDLE_LOOKS_IN_A_ROW) {
            throw violation(Rule.STALL, "every thread sleeps, and has for seconds", progress);
        }
        if (progress.idleLooks() > Limits.SPARE_IDLE_LOOKS + limits.idleLooksPerCommit() * progress.commits()) {
            throw violation(Rule.STALL, "more than " + limits.idleLooksPerCommit() + " idle looks a commit", progress);
        }
    }

    public static void checkAtEnd(Progress progress, Limits limits) throws Violation {
        checkSoFar(progress, limits);
        if (progress.runs() > Limits.SPARE_RUNS + limits.runsPerCommit() * progress.commits()) {
            throw violation(Rule.WASTED_RUNS, "more than " + limits.runsPerCommit() + " runs a commit", progress);
        }
    }

    private static Violation violation(Rule rule, String what, Progress progress) {
        return new Violation(rule, what, List.of(progress));
    }
}
