package io.transactors.durable.internal.lane;

import io.transactors.durable.internal.sql.Tables;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Work for a {@link Lane}. It is run again if the connection is lost before it has finished. */
public abstract class Job {
    private final Thread waiter = Thread.currentThread();
    private volatile boolean finished;
    private volatile @Nullable Throwable failure;

    /** Only the thread that has the lane touches it. */
    int lostConnections;

    /** Queued jobs with equal kinds are run together. */
    protected Object kind() {
        return this;
    }

    /** Runs and finishes {@code jobs}, which are of this one's kind and include it. */
    protected abstract void run(Tables tables, List<Job> jobs) throws SQLException;

    /** Whether its waiter may leave while it runs. */
    protected boolean isHarmless() {
        return true;
    }

    /** It has failed or was withdrawn, and will not run. */
    protected void abandoned() {}

    protected final void finish() {
        finished = true;
        if (isAwaited() && waiter != Thread.currentThread()) {
            LockSupport.unpark(waiter);
        }
    }

    boolean isAwaited() {
        return true;
    }

    public final void fail(Throwable cause) {
        if (!finished) {
            failure = cause;
            abandoned();
            finish();
        }
    }

    public final boolean isFinished() {
        return finished;
    }

    final @Nullable Throwable failure() {
        return failure;
    }
}
