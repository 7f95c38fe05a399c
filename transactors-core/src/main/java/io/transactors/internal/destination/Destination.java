package io.transactors.internal.destination;

import io.transactors.internal.block.Hooks;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.Relatives;
import io.transactors.internal.group.GroupMember;
import io.transactors.internal.support.Failures;
import io.transactors.internal.support.Log;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.waiting.WaitTarget;
import io.transactors.stm.ClosedException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/** What mailboxes and servers have in common: a name, a bound, being closed, and dead letters. */
public abstract class Destination<M> {
    /** Set in a dead-letter handler, which might otherwise send a follow-up round for ever. */
    private static final ThreadLocal<Boolean> IS_REPORTING = ThreadLocal.withInitial(() -> false);

    public final DestinationSettings profile;
    private final @Nullable Capacity capacity;
    private final String kind;
    private final Class<?> type;
    private volatile boolean closed;

    // Guarded by this.
    private @Nullable Set<Runnable> onClose;
    private long deadLetters;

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
        return send(message, captureContext(), timeoutNanos);
    }

    /** A send that any thread can make later on behalf of this one. It takes the timeout, as {@link #send} does. */
    public final LongPredicate sendLater(M message) {
        if (closed && !isFollowUp(Txn.current()) && !isAnswer(Txn.current())) {
            throw refusal();
        }
        SenderContext context = captureContext();
        return timeoutNanos -> send(message, context, timeoutNanos);
    }

    private boolean send(M message, @Nullable SenderContext context, long timeoutNanos) {
        Txn txn = Txn.current();
        try {
            return sendWhileOpen(txn, message, context, timeoutNanos);
        } catch (ClosedException refused) { // the close may also come in the middle of the send
            if (txn != null && isAnswer(txn)) {
                txn.perform(lateAnswer(txn, message, context));
                retakeRoom();
            } else if (isFollowUp(txn)) {
                reportFollowUp(txn, message);
            } else {
                throw refused;
            }
            return true;
        }
    }

    private boolean isAnswer(@Nullable Txn txn) {
        return txn != null
                && txn.participant() instanceof Descriptor sender
                && Relatives.dependsOn(sender, this::isAsker);
    }

    private boolean isFollowUp(@Nullable Txn txn) {
        return isOwnWork(txn) && !IS_REPORTING.get();
    }

    /** To throw would fail the work that the close is waiting for, and to deliver might never let it end. */
    private void reportFollowUp(@Nullable Txn txn, M message) {
        if (txn != null) {
            Hooks.afterCommit(txn, () -> reportFollowUp(null, message));
        } else {
            deadLetter(message, "it was sent to itself after the close", null);
        }
    }

    private boolean sendWhileOpen(@Nullable Txn txn, M message, @Nullable SenderContext context, long timeoutNanos) {
        ensureOpen();
        if (txn == null) {
            if (capacity != null && !capacity.reserve(timeoutNanos)) {
                return false;
            }
            sendStable(message, context);
            return true;
        }
        txn.step();
        Effect send = tentativeSend(txn, message, context);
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

    /** What a message takes along from the current thread. */
    protected @Nullable SenderContext captureContext() {
        return null;
    }

    protected abstract void sendStable(M message, @Nullable SenderContext context);

    protected abstract Effect tentativeSend(Txn txn, M message, @Nullable SenderContext context);

    /** As {@link #tentativeSend}, for an answer that is let in after the close. */
    protected abstract Effect lateAnswer(Txn txn, M message, @Nullable SenderContext context);

    /** Whether the current thread is handling one of this destination's messages. */
    protected abstract boolean isOwnWork(@Nullable Txn txn);

    /** Whether {@code run} is a block of this destination's owner. */
    protected abstract boolean isAsker(Descriptor run);

    /** How many messages wait. */
    public abstract int length();

    /** Tells those who take the messages of the close. */
    protected void onClosed() {}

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

    public final void retakeRoom() {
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
    public final void close() {
        closeAnd(() -> {});
    }

    /** As {@link #close()}, and runs {@code next} before any listener can hold the thread up. */
    protected final void closeAnd(Runnable next) {
        List<Runnable> listeners;
        synchronized (this) {
            closed = true;
            listeners = onClose == null ? List.of() : List.copyOf(onClose);
            onClose = null;
        }
        onClosed();
        if (capacity != null) {
            capacity.wakeAll();
        }
        next.run();
        listeners.forEach(Runnable::run); // last, since they may run a dead-letter handler
    }

    /** Has {@code listener} run when this closes. Returns false if it already has. */
    public final synchronized boolean addCloseListener(Runnable listener) {
        if (closed) {
            return false;
        }
        if (onClose == null) {
            onClose = new LinkedHashSet<>();
        }
        return onClose.add(listener);
    }

    public final synchronized void removeCloseListener(Runnable listener) {
        if (onClose != null) {
            onClose.remove(listener);
        }
    }

    public final synchronized long deadLetterCount() {
        return deadLetters;
    }

    /** Reports a message that will never be handled. Call it outside any transaction. */
    public final void deadLetter(Object message, String reason, @Nullable Throwable cause) {
        synchronized (this) {
            deadLetters++;
        }
        boolean wasReporting = IS_REPORTING.get();
        boolean wasInterrupted = Thread.interrupted(); // that was meant for the work, and must not fail the report
        IS_REPORTING.set(true);
        try {
            report(message, reason, cause);
        } finally {
            IS_REPORTING.set(wasReporting);
            if (wasInterrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private void report(Object message, String reason, @Nullable Throwable cause) {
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
