package io.transactors.history.program;

import io.transactors.history.model.Event;
import io.transactors.history.model.Run;
import io.transactors.history.model.Run.Outcome;
import io.transactors.history.program.Program.Block;
import io.transactors.history.program.Program.Form;
import io.transactors.stm.DeadlockException;
import io.transactors.stm.Options;
import io.transactors.stm.Stm;
import io.transactors.stm.TransactionInterruptedException;
import io.transactors.stm.TransactionTimeoutException;
import io.transactors.testing.Planned;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Carries out one thread's blocks and records every run of them. */
public final class Worker {
    private static final Options EAGER = Stm.options().eager();

    final RunCounts counts = new RunCounts();

    private final List<Run> runs = new ArrayList<>();
    private final World world;
    private final int thread;

    /** A run takes its snapshot before its body starts, so it counts as begun when the run before it ended. */
    private long begin;

    private int runsOfThisBlock;
    private int timeouts;
    private int interrupts;
    private volatile boolean dismissed;

    Worker(World world, int thread) {
        this.world = world;
        this.thread = thread;
    }

    public List<Run> runs() {
        return runs;
    }

    public int timeouts() {
        return timeouts;
    }

    public int interrupts() {
        return interrupts;
    }

    /** Makes the next interrupt or run end the thread. */
    void dismiss() {
        dismissed = true;
    }

    void commit(Block block) {
        runsOfThisBlock = 0;
        boolean committed = attempt(block, true);
        while (!committed) {
            committed = attempt(block, false);
        }
        counts.countCommit();
    }

    private boolean attempt(Block block, boolean first) {
        Duration timeout = first ? block.timeout() : null;
        begin = world.tick();
        int runsBefore = runs.size();
        try {
            enter(block, timeout, () -> runBody(block, first));
            if (block.form() == Form.EVENTUALLY && runs.size() > runsBefore + 1) {
                throw new IllegalStateException("An eventually block that used only mergeable objects ran again");
            }
            endLastRun(block.form() == Form.EVENTUALLY ? Outcome.MERGED : Outcome.COMMITTED);
            return true;
        } catch (Planned expected) {
            endLastRun(Outcome.THREW);
        } catch (DeadlockException selfInflicted) {
            if (!first || block.ops().stream().noneMatch(Op.UndoInFirstAttempt.class::isInstance)) {
                throw selfInflicted;
            }
        } catch (TransactionTimeoutException late) {
            if (timeout == null) {
                throw late;
            }
            timeouts++;
        } catch (TransactionInterruptedException interrupted) {
            if (!Thread.interrupted() || dismissed) {
                throw interrupted;
            }
            interrupts++;
        }
        return false;
    }

    private static void enter(Block block, @Nullable Duration timeout, Runnable body) {
        switch (block.form()) {
            case BARE -> body.run();
            case EVENTUALLY -> Stm.eventually(body::run);
            case ORDINARY, EAGER -> {
                Options options = block.form() == Form.EAGER ? EAGER : Stm.options();
                (timeout == null ? options : options.timeout(timeout)).atomic(body::run);
            }
        }
    }

    private void runBody(Block block, boolean first) {
        if (dismissed) {
            throw new IllegalStateException("The program has failed");
        }
        counts.countRun(++runsOfThisBlock);
        Trace trace = new Trace(world.clock, Event.BLOCK, begin);
        try {
            new Frame(world, trace, thread, first).run(block.ops());
        } finally {
            long end = world.tick();
            runs.add(new Run(thread, begin, end, Outcome.ROLLED_BACK, trace.events()));
            begin = end;
        }
    }

    private void endLastRun(Outcome outcome) {
        int last = runs.size() - 1;
        runs.set(last, runs.get(last).endedAs(outcome, world.tick()));
    }
}
