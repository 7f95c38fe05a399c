package io.transactors.history.program;

import io.transactors.history.model.Event;
import io.transactors.history.model.History;
import io.transactors.history.model.Progress;
import io.transactors.history.model.Run;
import io.transactors.history.model.Violation;
import io.transactors.history.model.Violation.Rule;
import io.transactors.history.program.Program.Block;
import io.transactors.insight.Insight;
import io.transactors.testing.Actors;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Phaser;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

/** Runs a program on the library, on a thread for each of its lists of blocks. */
public final class Execution {
    private static final int FRAMES_SHOWN = 14;
    private static final int THREADS_SHOWN = 12;
    private static final boolean HAS_VIRTUAL_THREADS = Runtime.version().feature() >= 21;

    private final Program program;
    private final World world;
    private final Watchdog watchdog;
    private final List<Worker> workers = new ArrayList<>();
    private final List<Thread> threads = new ArrayList<>();

    /** For each thread that has ended, what it threw: nothing or one exception. */
    private final BlockingQueue<List<Throwable>> endings = new LinkedBlockingQueue<>();

    /** {@code patience} is how long the program may compute without a commit. */
    public Execution(Program program, Duration patience) {
        this.program = program;
        this.world = new World(program);
        List<RunCounts> counts = new ArrayList<>();
        for (int thread = 0; thread < program.threads().size(); thread++) {
            workers.add(new Worker(world, thread));
            counts.add(workers.get(thread).counts);
        }
        world.oneWay.forEach(requests -> counts.add(requests.counts));
        this.watchdog = new Watchdog(program.limits(), patience, world.clock::get, threads, counts);
    }

    public History run() throws Violation, InterruptedException {
        Phaser start = new Phaser(workers.size() + 1);
        for (int i = 0; i < workers.size(); i++) {
            int thread = i;
            threads.add(startThread(() -> {
                start.arriveAndAwaitAdvance();
                work(thread);
            }));
        }
        start.arrive();
        List<Run> runs;
        try {
            runs = awaitEnd();
        } catch (Violation violation) {
            Violation explained = violation.with(unfinished());
            workers.forEach(Worker::dismiss);
            threads.forEach(Thread::interrupt);
            throw explained;
        }
        int thread = workers.size();
        for (OneWayRequests requests : world.oneWay) {
            runs.addAll(requests.runs(thread++, world.tick()));
        }
        runs.add(lookAtWhatIsLeft(thread));
        return new History(program.cells().size(), thread + 1, runs);
    }

    public List<Worker> workers() {
        return workers;
    }

    public Progress progress() {
        return watchdog.progress();
    }

    private Thread startThread(Runnable body) {
        return program.prefersVirtualThreads() && HAS_VIRTUAL_THREADS
                ? Actors.compute(Executors.callable(body)).thread()
                : Actors.spawn(body::run).thread();
    }

    private void work(int thread) {
        try {
            for (Block block : program.threads().get(thread)) {
                if (block.interrupts() != Program.NOBODY) {
                    threads.get(block.interrupts()).interrupt();
                }
                workers.get(thread).commit(block);
            }
            endings.add(List.of());
        } catch (Throwable failure) {
            endings.add(List.of(failure));
        }
    }

    /** Returns the runs of the program's own threads. */
    private List<Run> awaitEnd() throws Violation, InterruptedException {
        for (int i = 0; i < workers.size(); i++) {
            watchdog.await(this::oneThreadEndsWithin);
        }
        List<Run> runs = new ArrayList<>();
        workers.forEach(worker -> runs.addAll(worker.runs()));
        for (Run run : runs) {
            if (run.communicates && run.committed()) {
                OneWayRequests.awaitHandled(run.events, world, watchdog);
            }
        }
        return runs;
    }

    private boolean oneThreadEndsWithin(long nanos) throws Violation, InterruptedException {
        List<Throwable> thrown = endings.poll(nanos, TimeUnit.NANOSECONDS);
        if (thrown != null && !thrown.isEmpty()) {
            Violation violation =
                    new Violation(Rule.UNEXPECTED_EXCEPTION, thrown.get(0).toString(), List.of());
            violation.initCause(thrown.get(0));
            throw violation;
        }
        return thrown != null;
    }

    /** Where the program stands: the library's wait-for graph, each thread's block, and the first few stacks. */
    private List<String> unfinished() {
        List<String> lines = new ArrayList<>(Insight.waitGraph().lines().toList());
        int shown = 0;
        for (int thread = 0; thread < threads.size(); thread++) {
            List<Block> blocks = program.threads().get(thread);
            RunCounts counts = workers.get(thread).counts;
            int done = counts.commits();
            if (done < blocks.size()) {
                lines.add("thread " + thread + " ('" + threads.get(thread).getName() + "'), after " + counts.runs()
                        + " runs, is in block " + done + ": " + blocks.get(done));
                Arrays.stream(threads.get(thread).getStackTrace())
                        .limit(shown++ < THREADS_SHOWN ? FRAMES_SHOWN : 0)
                        .forEach(frame -> lines.add("    " + frame));
            }
        }
        return lines;
    }

    /** Reads every cell and looks into every mailbox, so that no write and no message goes unchecked. */
    private Run lookAtWhatIsLeft(int thread) {
        long begin = world.tick();
        Trace trace = new Trace(world.clock, Event.BLOCK, begin);
        IntStream.range(0, world.cells.size()).forEach(new Frame(world, trace, thread, false)::read);
        world.mailboxes.forEach((number, mailbox) -> mailbox.receive(Duration.ZERO)
                .ifPresent(message -> trace.note(Event.Kind.RECEIVE, number, message.value())));
        return new Run(thread, begin, world.tick(), Run.Outcome.COMMITTED, trace.events());
    }
}
