package io.transactors.durable.contract;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.transactors.durable.internal.lane.Lane;
import io.transactors.stm.Action;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.slf4j.LoggerFactory;

/** Servers for each test, and ways to order its threads. JUnit's time-out bounds every wait. */
public abstract class Fixture {
    public final Accounts accounts = new Accounts();
    public final Journals journals = new Journals();

    /** The same server in a second JVM. */
    public final Accounts elsewhere = new Accounts();

    private final ListAppender<ILoggingEvent> log = new ListAppender<>();
    private final ch.qos.logback.classic.Logger logger = logs().getLogger("io.transactors.durable");
    private final Queue<Thread> threads = new ConcurrentLinkedQueue<>();
    private final Queue<Gate> gates = new ConcurrentLinkedQueue<>();

    /** SLF4J hands out a stand-in while another thread sets it up. */
    public static LoggerContext logs() {
        while (!(LoggerFactory.getILoggerFactory() instanceof LoggerContext)) {
            Thread.onSpinWait();
        }
        return (LoggerContext) LoggerFactory.getILoggerFactory();
    }

    @BeforeEach
    protected final void captureWarnings() {
        log.start();
        logger.addAppender(log);
    }

    /** Lets go of whatever a store's close would wait for. */
    @AfterEach
    protected final void release() {
        threads.forEach(Thread::interrupt);
        gates.forEach(gate -> gate.open.countDown());
        logger.detachAppender(log);
    }

    public final List<String> warnings() {
        synchronized (log) {
            return log.list.stream().map(ILoggingEvent::getFormattedMessage).toList();
        }
    }

    /** Tests may run side by side, so each asks for those that name something of its own. */
    public final List<String> warningsAbout(String text) {
        return warnings().stream().filter(warning -> warning.contains(text)).toList();
    }

    public static void await(Callable<Boolean> condition) throws Exception {
        while (!condition.call()) {
            Thread.sleep(5);
        }
    }

    public static void drain(OpenedStore store) throws Exception {
        await(() -> store.backlog() == 0);
    }

    /** Work on another thread. */
    public static final class Task<T> extends FutureTask<T> {
        public final Thread thread = new Thread(this);

        Task(Callable<T> work) {
            super(work);
        }

        /** Returns once the work waits for the store's connection. */
        public Task<T> queued() throws Exception {
            await(() -> LockSupport.getBlocker(thread) instanceof Lane);
            return this;
        }

        public Throwable failure() {
            Throwable thrown = catchThrowable(this::get);
            assertThat(thrown).isInstanceOf(ExecutionException.class);
            return thrown.getCause();
        }
    }

    public final <T> Task<T> start(Callable<T> work) {
        Task<T> task = new Task<>(work);
        task.thread.setDaemon(true);
        threads.add(task.thread);
        task.thread.start();
        return task;
    }

    public final Task<Boolean> startAction(Action<Exception> work) {
        return start(() -> {
            work.run();
            return true;
        });
    }

    /** Work that is told which thread it is. */
    public interface Numbered {
        void run(int number) throws Exception;
    }

    public final void inParallel(int count, Numbered work) throws Exception {
        List<Task<Boolean>> tasks = IntStream.range(0, count)
                .mapToObj(number -> startAction(() -> work.run(number)))
                .toList();
        for (Task<Boolean> task : tasks) {
            task.get();
        }
    }

    /** A place where a thread stops until the test lets it on. */
    public final class Gate {
        public final CountDownLatch reached = new CountDownLatch(1);
        public final CountDownLatch open = new CountDownLatch(1);

        public void pass() {
            gates.add(this);
            reached.countDown();
            try {
                open.await();
            } catch (InterruptedException interrupt) {
                throw new IllegalStateException(interrupt);
            }
        }
    }
}
