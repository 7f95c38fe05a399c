package io.transactors.history.program;

import io.transactors.history.check.Pace;
import io.transactors.history.model.Limits;
import io.transactors.history.model.Progress;
import io.transactors.history.model.Violation;
import io.transactors.history.model.Violation.Rule;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/**
 * Watches a running program. It counts the looks at which the program stood still, not the seconds: a thread that waits
 * for a processor counts as running, and a pause of the whole process is a single look.
 */
final class Watchdog {
    private static final long NANOS_BETWEEN_LOOKS = TimeUnit.MILLISECONDS.toNanos(10);

    /** A wait that can be made a piece at a time. */
    interface Wait {
        boolean endsWithin(long nanos) throws InterruptedException, Violation;
    }

    private final Limits limits;
    private final Duration patience;
    private final LongSupplier clock;
    private final List<Thread> threads;
    private final List<RunCounts> counts;

    private long lastTick;
    private long lastCommits;
    private long lastCommitSeenAt = System.nanoTime();
    private long idleLooks;
    private int idleLooksInARow;
    private int mostIdleLooksInARow;

    Watchdog(Limits limits, Duration patience, LongSupplier clock, List<Thread> threads, List<RunCounts> counts) {
        this.limits = limits;
        this.patience = patience;
        this.clock = clock;
        this.threads = threads;
        this.counts = counts;
    }

    void await(Wait wait) throws InterruptedException, Violation {
        while (!wait.endsWithin(NANOS_BETWEEN_LOOKS)) {
            look();
        }
    }

    private void look() throws Violation {
        long tick = clock.getAsLong();
        if (tick != lastTick) {
            lastTick = tick;
            idleLooksInARow = 0;
        } else if (threads.stream().noneMatch(thread -> thread.getState() == Thread.State.RUNNABLE)) {
            idleLooks++;
            mostIdleLooksInARow = Math.max(mostIdleLooksInARow, ++idleLooksInARow);
        }
        Progress progress = progress();
        Pace.checkSoFar(progress, limits);
        if (progress.commits() != lastCommits) {
            lastCommits = progress.commits();
            lastCommitSeenAt = System.nanoTime();
        } else if (System.nanoTime() - lastCommitSeenAt > patience.toNanos()) {
            throw new Violation(
                    Rule.TERMINATION, "nothing committed in " + patience.toSeconds() + " s", List.of(progress));
        }
    }

    Progress progress() {
        long commits = 0;
        long runs = 0;
        int mostRuns = 0;
        for (RunCounts count : counts) {
            commits += count.commits();
            runs += count.runs();
            mostRuns = Math.max(mostRuns, count.mostRunsOfOneBlock());
        }
        return new Progress(commits, runs, mostRuns, idleLooks, mostIdleLooksInARow);
    }
}
