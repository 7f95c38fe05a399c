package io.transactors.internal.txn;

import io.transactors.internal.cell.Cell;
import io.transactors.internal.rerun.RollbackCause;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** What a run shares with the handlers that work for it on other threads. */
public final class ForkState {
    /** A run's use of a database. Other blocks may wait for its connection and its rows, where the engine cannot see it. */
    public interface Connected {
        /** The savepoint {@code inner} has ended well, so what happened in it now shares the fate of {@code outer}. */
        void savepointKept(Object inner, @Nullable Object outer);

        /** Whether {@code run}, which has slept on {@code subject} for so long, must be rolled back to let others on. */
        boolean mustLetGo(Txn run, Object subject, long nanos);

        /** The run is about to be rolled back. */
        void lost(Txn run, RollbackCause cause, @Nullable Cell culprit);
    }

    public volatile @Nullable Connected connected;

    /** Guards the effects and the verdict of each fork, and the reads of the run while its forks validate them. */
    public final ReentrantLock gate = new ReentrantLock();

    /** The snapshot may not be extended beyond this. */
    volatile long snapshotLimit = Long.MAX_VALUE;

    private final Map<Object, Object> attachments = new ConcurrentHashMap<>(4);

    /** Effects that no savepoint undoes. Guarded by the gate. */
    public final EffectLog lasting = new EffectLog();

    /** Values that other packages keep for the length of the run. */
    public Map<Object, Object> attachments() {
        return attachments;
    }

    boolean isPinned() {
        return snapshotLimit != Long.MAX_VALUE;
    }
}
