package io.transactors.internal.mailbox;

import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.group.GroupMember;
import io.transactors.internal.support.Failures;
import io.transactors.internal.support.Log;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.waiting.WaitTarget;
import io.transactors.stm.ClosedException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What mailboxes and servers have in common: a name, a bound, being closed, and dead letters. */
public abstract class Destination<M> {
    public final DestinationSettings profile;
    final @Nullable Capacity capacity;
    private final String kind;
    private final Class<?> type;
    private volatile boolean closed;

    /** Guarded by this. */
    private @Nullable Set<Runnable> onClose;

    protected Destination(String kind, Class<?> type, DestinationSettings profile) {
        this.kind = kind;
        this.type = type;
        this.profile = profile;
        this.capacity =
                profile.capacity() == DestinationSettings.UNBOUNDED ? null : new Capacity(this, profile.capacity());
    }

    /** Sends, waiting at most {@code timeoutNanos} for room. Returns false if there was none. */
    public final boolean send(M message, long timeoutNanos) {
        if (message == null) {
            throw Failures.nullMessage("message", this);
        }
        Txn txn = Txn.current();
        ensureOpen();
        if (txn == null) {
            if (capacity != null && !capacity.reserve(timeoutNanos)) {
                return false;
            }
            sendStable(message);
            return true;
        }
        txn.step();
        Effect send = tentativeSend(txn, message);
        if (capacity == null) {
            txn.perform(send);
            return true;
        }
        if (BoundedSend.perform(capacity, txn, send, timeoutNanos)) {
            return true;
        }
        GroupMember.of(txn).markBlind(); // nothing would tell a later retry that there is room
        return false;
    }

    protected abstract void sendStable(M message);

    protected abstract Effect tentativeSend(Txn txn, M message);

    /** Names whoever must get on before more messages are taken. */
    protected abstract void addConsumerTo(WaitTarget.Holders holders);

    /** Whether the current thread is the one that takes the messages, and so must not wait for room. */
    protected abstract boolean isConsumer(@Nullable Txn txn);

    protected boolean isFreedByRollbackOf(Descriptor consumer) {
        return false;
    }

    public final void freeRoom() {
        if (capacity != null) {
            capacity.free(1);
        }
    }

    final void retakeRoom() {
        if (capacity != null) {
            capacity.overdraw();
        }
    }

    public final boolean isClosed() {
        return closed;
    }

    public final void ensureOpen() {
        if (closed) {
            throw refusal();
        }
    }

    public final ClosedException refusal() {
        return Failures.closedToSenders(this);
    }

    /** Refuses further messages. */
    public void close() {
        List<Runnable> listeners;
        synchronized (this) {
            closed = true;
            listeners = onClose == null ? List.of() : List.copyOf(onClose);
            onClose = null;
        }
        listeners.forEach(Runnable::run);
        if (capacity != null) {
            capacity.wakeAll();
        }
    }

    /** Has {@code listener} run when this closes. Returns false if it already has. */
    public final synchronized boolean addCloseListener(Runnable listener) {
        if (closed) {
            return false;
        }
        if (onClose == null) {
            onClose = new HashSet<>();
        }
        return onClose.add(listener);
    }

    public final synchronized void removeCloseListener(Runnable listener) {
        if (onClose != null) {
            onClose.remove(listener);
        }
    }

    /** Reports a message that will never be handled. Call it outside any transaction. */
    public final void deadLetter(Object message, String reason, @Nullable Throwable cause) {
        try {
            if (profile.deadLetters() != null) {
                profile.deadLetters().accept(toString(), message, reason, cause);
                return;
            }
        } catch (Throwable failure) {
            Log.get().error("The dead-letter handler of {} threw.", this, failure);
        }
        Log.get().warn("Dead letter for {}, because {}: {}", this, reason, message, cause);
    }

    @Override
    public final String toString() {
        if (profile.name() != null) {
            return kind + " '" + profile.name() + "'";
        }
        String typeName = type.getName().substring(type.getName().lastIndexOf('.') + 1);
        return kind + " " + typeName + "#" + Integer.toHexString(System.identityHashCode(this));
    }
}
