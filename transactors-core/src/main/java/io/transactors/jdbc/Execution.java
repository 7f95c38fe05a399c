package io.transactors.jdbc;

import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Log;
import io.transactors.internal.support.Threads;
import io.transactors.internal.txn.ForkLink;
import io.transactors.internal.txn.Participant;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Wait;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * A statement in flight. It is cancelled once its run is out of time, interrupted, given up or doomed by a dependency.
 *
 * <p>A patrol looks for those, because a thread inside a driver notices none of them, and
 * {@link Statement#setQueryTimeout} counts whole seconds. The patrol stops when no statement is in flight.
 */
final class Execution implements AutoCloseable {
    private static final String SUBJECT = "an SQL statement";
    private static final long PATROL_MILLIS = 10;
    private static final Set<Execution> IN_FLIGHT = ConcurrentHashMap.newKeySet();
    private static final AtomicBoolean PATROL_DUE = new AtomicBoolean();

    private final Statement statement;
    private final Thread thread = Thread.currentThread();
    private final long deadline;
    private final @Nullable ForkLink fork;
    private final @Nullable Participant participant;
    private final AtomicBoolean cancelling = new AtomicBoolean();

    /** Keeps a late cancellation from hitting the connection's next statement. */
    private final ReentrantLock ending = new ReentrantLock();

    private boolean ended;

    /** Stands for the thread's flag, which is clear while it waits behind a {@link Shield}. */
    private volatile boolean interrupted;

    private Execution(Txn txn, Statement statement) {
        this.statement = statement;
        this.deadline = txn.deadline();
        this.fork = txn.fork();
        this.participant = txn.participant();
    }

    /** Makes {@code call}, which runs {@code statement}. */
    static @Nullable Object watch(Txn txn, Statement statement, Shield.Call<SQLException> call) throws SQLException {
        try (Execution execution = new Execution(txn, statement)) {
            IN_FLIGHT.add(execution);
            schedulePatrol();
            return Shield.run(call, () -> execution.interrupted = true);
        }
    }

    /** Throws for any of the reasons for which a statement is cancelled. */
    static void ensureMayWait(Txn txn) {
        txn.ensureLive();
        if (Thread.currentThread().isInterrupted()) {
            throw Wait.interrupted(txn, SUBJECT);
        }
        if (Deadline.hasPassed(txn.deadline())) {
            throw Wait.timedOut(txn, SUBJECT);
        }
    }

    private static void schedulePatrol() {
        if (!PATROL_DUE.get() && PATROL_DUE.compareAndSet(false, true)) {
            Future<?> unused = Threads.timer().schedule(Execution::patrol, PATROL_MILLIS, TimeUnit.MILLISECONDS);
        }
    }

    private static void patrol() {
        PATROL_DUE.set(false); // before the search: a statement that it misses schedules the next patrol itself
        for (Execution execution : IN_FLIGHT) {
            schedulePatrol();
            // Repeated on each patrol, since drivers ignore a cancellation that comes just before the statement starts.
            if (execution.isUnwanted() && execution.cancelling.compareAndSet(false, true)) {
                Threads.workers().execute(execution::cancel);
            }
        }
    }

    private boolean isUnwanted() {
        return Deadline.hasPassed(deadline)
                || thread.isInterrupted()
                || interrupted
                || (fork != null && fork.isAbandoned())
                || (participant != null && participant.doom() != null);
    }

    private void cancel() {
        ending.lock();
        try {
            if (!ended) {
                statement.cancel();
            }
            cancelling.set(false);
        } catch (SQLException | RuntimeException failure) {
            Log.get().warn("An SQL statement could not be cancelled, so it runs to its end.", failure);
        } finally {
            ending.unlock();
        }
    }

    @Override
    public void close() {
        IN_FLIGHT.remove(this);
        ending.lock();
        try {
            ended = true;
        } finally {
            ending.unlock();
        }
    }
}
