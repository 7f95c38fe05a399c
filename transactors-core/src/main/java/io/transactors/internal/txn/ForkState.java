package io.transactors.internal.txn;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;

/** What a run shares with the handlers that work for it on other threads. */
public final class ForkState {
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
