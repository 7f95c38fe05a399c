package io.transactors.internal.mailbox;

import io.transactors.internal.graph.Dependencies;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.Reservation;
import io.transactors.internal.graph.State;
import io.transactors.internal.group.GroupMember;
import io.transactors.internal.support.Failures;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.waiting.WaitTarget;
import io.transactors.stm.ClosedException;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A mailbox: its sending side, and the waking of those who wait on it. */
public final class Inbox<M> extends Destination<M> implements Reservation {
    /** Lets a thread's long wait for a reply be told from an idle one. */
    private static final ThreadLocal<WeakReference<Inbox<?>>> SENT_BEFORE_START = new ThreadLocal<>();

    final Backlog<M> backlog = new Backlog<>(this);

    /** Counts what a waiting receiver must look at besides arrivals: messages that settle, and the close. */
    final AtomicInteger settlements = new AtomicInteger();

    /** The receiver while it sleeps. It sets this and then looks again; a sender adds and then reads this. */
    volatile @Nullable Thread sleeper;

    /** The thread that receives, or last did so in a block. */
    volatile @Nullable Thread reader;

    /** Blocks that sleep in {@code retry} after looking here. */
    private volatile List<Runnable> listeners = List.of();

    /** Set when nobody will receive again. */
    private volatile @Nullable String abandonedBecause;

    private volatile boolean stopped;

    /** Whether {@link #reader} is the only thread that will ever receive. */
    private volatile boolean isDedicated;

    private volatile boolean isAwaitingStart;

    /** Guarded by this. */
    private @Nullable AskTurns askTurns;

    // Written by the receiving thread.
    @Nullable
    Envelope<M> lastTaken;

    boolean madeProgress;
    private @Nullable ClosedException endOfMessages;

    public Inbox(String kind, Class<?> type, DestinationSettings profile) {
        super(kind, type, profile);
    }

    /** The oldest wanted message, or null if none comes within {@code timeoutNanos}. */
    public @Nullable M receive(@Nullable Predicate<? super M> wanted, long timeoutNanos) {
        if (stopped) {
            throw endOfMessages();
        }
        Txn txn = Txn.current();
        if (txn == null && wanted == null) {
            M message = backlog.pollPlain();
            if (message != null) {
                freeRoom();
                onConsumed();
                return message;
            }
        }
        return new Receive<>(this, txn, wanted, timeoutNanos).run();
    }

    @Override
    protected void sendStable(M message) {
        deliver(new Envelope<>(this, message, null));
    }

    @Override
    protected Effect tentativeSend(Txn txn, M message) {
        return new Envelope<>(this, message, GroupMember.of(txn));
    }

    void deliver(Envelope<M> envelope) {
        if (isAwaitingStart) {
            SENT_BEFORE_START.set(new WeakReference<>(this));
        }
        backlog.arrivals.offer(envelope);
        wake();
        // If the close came in between, the receiver may have seen an empty mailbox and gone.
        if (isClosed() && backlog.cancel(envelope)) {
            announceSettlement(); // or it may have passed this message over, and wait for it to settle
            throw refusal();
        }
    }

    void onStable() {
        settlements.incrementAndGet();
        LockSupport.unpark(sleeper);
    }

    void onInvalid(Envelope<M> envelope) {
        if (backlog.noteInvalid(envelope)) {
            freeRoom();
        }
        announceSettlement();
    }

    void announceSettlement() {
        settlements.incrementAndGet();
        wake();
    }

    void onConsumed() {
        if (!madeProgress) {
            madeProgress = true;
        }
        if (lastTaken != null) {
            lastTaken = null;
        }
        tellListeners();
    }

    private void wake() {
        Thread receiver = sleeper;
        if (receiver != null) {
            LockSupport.unpark(receiver);
        }
        tellListeners();
    }

    private void tellListeners() {
        List<Runnable> present = listeners;
        for (int i = 0; i < present.size(); i++) {
            present.get(i).run();
        }
    }

    synchronized void listen(Runnable listener, boolean add) {
        List<Runnable> next = new ArrayList<>(listeners);
        if (add) {
            next.add(listener);
        } else {
            next.remove(listener);
        }
        listeners = next;
    }

    @Override
    protected void addConsumerTo(WaitTarget.Holders holders) {
        Descriptor owner = backlog.owner();
        if (owner != null) {
            holders.transaction(owner);
        } else if (isDedicated) {
            holders.thread(reader);
        } else {
            holders.likelyThread(reader);
        }
    }

    /** Why a tentative message of {@code sender}'s may never be taken, if that is known. */
    @Nullable
    String adviceFor(Descriptor sender) {
        Descriptor owner = backlog.owner();
        if (isAwaitingStart()) {
            return Advice.notStarted(this);
        }
        if (owner == null) {
            return backlog.hasReceiver() ? Advice.receivesOutsideBlocks(this) : null;
        }
        boolean hasAnswered = owner.state() == State.ENDED
                && Dependencies.dependenciesOf(owner, Integer.MAX_VALUE).contains(sender);
        return hasAnswered ? Advice.askedTwice(this) : null;
    }

    /** The transactor that this thread last sent to before its start, if it has still not been started. */
    static @Nullable Inbox<?> unstartedAddressee() {
        WeakReference<Inbox<?>> last = SENT_BEFORE_START.get();
        Inbox<?> inbox = last == null ? null : last.get();
        return inbox != null && inbox.isAwaitingStart() ? inbox : null;
    }

    @Override
    public boolean take(Txn txn, long patienceNanos) {
        return askTurns().take(txn, patienceNanos);
    }

    private synchronized AskTurns askTurns() {
        if (askTurns == null) {
            askTurns = new AskTurns(this);
        }
        return askTurns;
    }

    @Override
    protected boolean isConsumer(@Nullable Txn txn) {
        return reader == Thread.currentThread() && isDedicated;
    }

    /** Whether this belongs to a transactor that nobody has started or closed. */
    public boolean isAwaitingStart() {
        return isAwaitingStart && !isClosed();
    }

    public void setAwaitingStart(boolean isAwaitingStart) {
        this.isAwaitingStart = isAwaitingStart;
    }

    /** Makes the current thread the one that this mailbox belongs to. */
    public void dedicateToCurrentThread() {
        reader = Thread.currentThread();
        isDedicated = true;
    }

    void noteReader() {
        if (!isDedicated && reader != Thread.currentThread()) {
            reader = Thread.currentThread();
        }
    }

    @Override
    public void close() {
        super.close();
        announceSettlement();
    }

    /** Closes, and makes the next receive fail even if messages wait. */
    public void stop() {
        stopped = true;
        close();
    }

    ClosedException endOfMessages() {
        endOfMessages = Failures.noMoreMessages(this);
        return endOfMessages;
    }

    /** Whether {@code failure} is how a receive here reported the close. */
    @SuppressWarnings("ReferenceEquality")
    public boolean isEndOfMessages(Throwable failure) {
        return failure == endOfMessages;
    }

    /** Closes for good: what waits, and what turns stable later, is a dead letter. */
    public void abandon(String reason) {
        close();
        abandonedBecause = reason;
        reader = null;
        lastTaken = null;
        discardIfAbandoned();
    }

    void discardIfAbandoned() {
        String reason = abandonedBecause;
        if (reason != null) {
            for (M message : backlog.removeStable()) {
                deadLetter(Objects.requireNonNull(message), reason, null);
            }
        }
    }

    /**
     * Blames a failure on the last message received, if the rollback has put that back, and makes it a dead letter once
     * it has been blamed {@code limit} times. Returns whether a message has left the mailbox since the last failure.
     */
    public boolean blame(Throwable failure, int limit) {
        Envelope<M> suspect = lastTaken;
        boolean progressed = madeProgress;
        lastTaken = null;
        madeProgress = false;
        M message = suspect == null ? null : suspect.message;
        if (suspect != null && message != null && ++suspect.crashes >= limit && backlog.take(suspect)) {
            freeRoom();
            String reason = "it made run() fail " + suspect.crashes + " times";
            suspect.whenStable(() -> deadLetter(message, reason, failure));
            return true;
        }
        return progressed;
    }
}
