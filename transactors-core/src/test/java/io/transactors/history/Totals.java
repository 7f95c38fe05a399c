package io.transactors.history;

import io.transactors.history.check.Checker;
import io.transactors.history.check.Pace;
import io.transactors.history.check.Room;
import io.transactors.history.generate.Mode;
import io.transactors.history.generate.ProgramKind;
import io.transactors.history.model.History;
import io.transactors.history.model.Progress;
import io.transactors.history.model.Run;
import io.transactors.history.model.Violation;
import io.transactors.history.program.Execution;
import io.transactors.history.program.Program;
import io.transactors.history.program.Worker;
import io.transactors.testing.Actors;
import java.time.Duration;
import java.util.Locale;

/** Checks programs, and counts what they did. Several threads may use it at once. */
final class Totals {
    private static final Duration PATIENCE =
            Duration.ofSeconds(Long.getLong("history.patience", Actors.LIMIT.toSeconds()));

    long programs;

    /** Blocks, and operations outside blocks, that committed. Handlers are not counted, nor are one-way requests. */
    long transactions;

    long messaging;
    long calling;
    long groups;
    long rolledBack;
    long exceptions;
    long timeouts;
    long interrupts;

    private long communicating;
    private double worstRunsPerCommit;
    private int mostRunsOfOneBlock;
    private int mostIdleLooksInARow;
    private long idleLooks;

    /** Generates, runs and checks one program. */
    void check(long seed, ProgramKind kind, Mode mode) throws InterruptedException {
        Program program = kind.generate(seed, mode);
        Execution execution = new Execution(program, PATIENCE);
        try {
            History history = execution.run();
            long groupsFound = Checker.check(history);
            Room.check(history, program.limits().mostQueued());
            Pace.checkAtEnd(execution.progress(), program.limits());
            count(execution, groupsFound);
        } catch (Violation violation) {
            throw new AssertionError(
                    "To run this program again: .ci/soak replay " + seed + " " + kind.name() + " " + mode + "\n"
                            + violation.getMessage(),
                    violation.getCause());
        }
    }

    /** The transactions that sent, received, met or called. */
    synchronized long communicating() {
        return communicating;
    }

    private synchronized void count(Execution execution, long groupsFound) {
        programs++;
        groups += groupsFound;
        for (Worker worker : execution.workers()) {
            timeouts += worker.timeouts();
            interrupts += worker.interrupts();
            worker.runs().forEach(this::count);
        }
        Progress progress = execution.progress();
        worstRunsPerCommit = Math.max(worstRunsPerCommit, progress.runs() / (double) progress.commits());
        mostRunsOfOneBlock = Math.max(mostRunsOfOneBlock, progress.mostRunsOfOneBlock());
        mostIdleLooksInARow = Math.max(mostIdleLooksInARow, progress.mostIdleLooksInARow());
        idleLooks += progress.idleLooks();
    }

    private void count(Run run) {
        if (run.committed()) {
            transactions++;
            communicating += run.communicates || run.calls ? 1 : 0;
            messaging += run.communicates ? 1 : 0;
            calling += run.calls ? 1 : 0;
        } else {
            rolledBack++;
            exceptions += run.outcome == Run.Outcome.THREW ? 1 : 0;
        }
    }

    @Override
    public synchronized String toString() {
        return String.format(
                Locale.ROOT,
                "%,d programs, %,d transactions (%,d sent, received or met; %,d called a server), %,d groups of blocks,"
                        + " %,d runs rolled back (%,d exceptions, %,d timeouts, %,d interrupts), %,d idle looks;"
                        + " at worst %.1f runs a commit, %d runs of one block, %d idle looks in a row",
                programs,
                transactions,
                messaging,
                calling,
                groups,
                rolledBack,
                exceptions,
                timeouts,
                interrupts,
                idleLooks,
                worstRunsPerCommit,
                mostRunsOfOneBlock,
                mostIdleLooksInARow);
    }
}
