package io.transactors.durable;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import io.transactors.durable.internal.lane.Lane;
import io.transactors.insight.Insight;
import io.transactors.insight.StoreStats;
import io.transactors.stm.Action;
import java.nio.file.Path;
import java.sql.SQLException;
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
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.LoggerFactory;

/** A site for each test, and ways to order its threads. JUnit's time-out bounds every wait. */
abstract class StoreTestBase {
    final Accounts accounts = new Accounts();
    final Journals journals = new Journals();

    /** The same server in a second JVM. */
    final Accounts elsewhere = new Accounts();

    @TempDir
    Path folder;

    Site site;

    private final ListAppender<ILoggingEvent> log = new ListAppender<>();
    private final ch.qos.logback.classic.Logger logger =
            (ch.qos.logback.classic.Logger) LoggerFactory.getLogger("io.transactors.durable");
    private final Queue<Thread> threads = new ConcurrentLinkedQueue<>();

    abstract Site.Kind kind();

    @BeforeEach
    final void makeSite() throws SQLException {
        site = new Site(kind(), folder);
        log.start();
        logger.addAppender(log);
        logger.setAdditive(false);
    }

    @AfterEach
    final void closeSite() throws Exception {
        threads.forEach(Thread::interrupt);
        if (site != null) {
            site.close();
        }
        logger.detachAppender(log);
        logger.setAdditive(true);
        assertThat(Insight.stores()).isEmpty();
    }

    final List<String> warnings() {
        synchronized (log) {
            return log.list.stream().map(ILoggingEvent::getFormattedMessage).toList();
        }
    }

    static StoreStats statsOfFirstStore() {
        return Insight.stores().get(0);
    }

    static void await(Callable<Boolean> condition) throws Exception {
        while (!condition.call()) {
            Thread.sleep(5);
        }
    }

    static void drain(SqlStore store) throws Exception {
        await(() -> store.backlog() == 0);
    }

    /** Work on another thread. */
    static final class Task<T> extends FutureTask<T> {
        final Thread thread = new Thread(this);

        Task(Callable<T> work) {
            super(work);
        }

        /** Returns once the work waits for the store's connection. */
        Task<T> queued() throws Exception {
            await(() -> LockSupport.getBlocker(thread) instanceof Lane);
            return this;
        }

        Throwable failure() {
            Throwable thrown = catchThrowable(this::get);
            assertThat(thrown).isInstanceOf(ExecutionException.class);
            return thrown.getCause();
        }
    }

    final <T> Task<T> start(Callable<T> work) {
        Task<T> task = new Task<>(work);
        task.thread.setDaemon(true);
        threads.add(task.thread);
        task.thread.start();
        return task;
    }

    final Task<Boolean> startAction(Action<Exception> work) {
        return start(() -> {
            work.run();
            return true;
        });
    }

    /** Work that is told which thread it is. */
    interface Numbered {
        void run(int number) throws Exception;
    }

    final void inParallel(int count, Numbered work) throws Exception {
        List<Task<Boolean>> tasks = IntStream.range(0, count)
                .mapToObj(number -> startAction(() -> work.run(number)))
                .toList();
        for (Task<Boolean> task : tasks) {
            task.get();
        }
    }

    /** Occupies the connection on which the store commits, until the returned latch is counted down. */
    final CountDownLatch stall(SqlStore store) throws InterruptedException {
        Gate gate = new Gate();
        Task<Boolean> unused = startAction(() -> store.store.link().writer().call(tables -> {
            gate.pass();
            return true;
        }));
        gate.reached.await();
        return gate.open;
    }

    /** A place where a thread stops until the test lets it on. */
    final class Gate {
        final CountDownLatch reached = new CountDownLatch(1);
        final CountDownLatch open = new CountDownLatch(1);

        void pass() {
            site.keep(open::countDown);
            reached.countDown();
            try {
                open.await();
            } catch (InterruptedException interrupt) {
                throw new IllegalStateException(interrupt);
            }
        }
    }
}
