package io.transactors.actor;

import io.transactors.internal.destination.Destination;
import io.transactors.internal.support.CallerContext;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Log;
import io.transactors.internal.support.Threads;
import io.transactors.internal.support.TimeSource;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.Txn;
import io.transactors.stm.ClosedException;
import io.transactors.stm.Stm;
import java.time.Duration;
import java.util.Objects;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * A message that is sent later, once or again and again. It starts when the block that made it commits, and ends when it
 * is cancelled or its target closes. A single message that the close cuts off is a dead letter. A server handles the
 * message in the context of the thread that scheduled it. Pending messages do not keep the JVM alive.
 */
public final class Schedule implements AutoCloseable {
    private final long periodNanos;
    private final TimeSource time;
    private final Runnable onClose = this::onTargetClosed;

    // Guarded by this. The delivery is dropped at the end, so that a kept Schedule does not keep its target.
    private @Nullable Delivery delivery;
    private TimeSource.@Nullable Alarm next;
    private long due;
    private boolean isSending;

    /** {@code sendWithin} takes how long it may wait for room, and tells whether it has sent. */
    private record Delivery(@Nullable Destination<?> destination, Object message, LongPredicate sendWithin) {}

    private <M> Schedule(Address<M> target, M message, long periodNanos) {
        Objects.requireNonNull(target, "target");
        Objects.requireNonNull(message, "message");
        this.periodNanos = periodNanos;
        Destination<M> known = Mailbox.destinationOf(target);
        this.time = known == null ? TimeSource.SYSTEM : known.profile.time();
        this.delivery =
                new Delivery(known, message, known == null ? sendTo(target, message) : known.sendLater(message));
    }

    /** Of any other address it is unknown whether its send waits. */
    private static <M> LongPredicate sendTo(Address<M> target, M message) {
        Runnable send = CallerContext.capture().around(() -> target.send(message));
        return patience -> {
            if (patience > 0) {
                send.run();
            }
            return patience > 0;
        };
    }

    /**
     * Sends {@code message} to {@code target} once, {@code delay} after the current block commits. A negative delay is
     * none.
     *
     * @throws ClosedException if a send to {@code target} would
     */
    public static <M> Schedule after(Duration delay, Address<M> target, M message) {
        return new Schedule(target, message, Deadline.NEVER).startAtCommit(Deadline.nanosOf(delay));
    }

    /**
     * Sends {@code message} to {@code target} each {@code period}, first one period after the current block commits. Ticks
     * that fall due while the target is full are skipped.
     */
    public static <M> Schedule every(Duration period, Address<M> target, M message) {
        long nanos = Deadline.nanosOf(period);
        if (nanos == 0) {
            throw new IllegalArgumentException("The period must be longer than zero, but is " + period);
        }
        return new Schedule(target, message, nanos).startAtCommit(nanos);
    }

    /** Sends no more, though a message that is already due may still arrive. Inside a block it takes effect at commit. */
    public void cancel() {
        Txn txn = Txn.current();
        if (txn == null) {
            end();
            return;
        }
        // Not a hook: the one that starts this schedule may be in the same block, and would run first.
        txn.perform(new Effect() {
            @Override
            public void committed() {
                end();
            }
        });
    }

    /** The same as {@link #cancel}. */
    @Override
    public void close() {
        cancel();
    }

    private Schedule startAtCommit(long delayNanos) {
        if (Stm.inTransaction()) {
            Stm.afterCommit(() -> start(delayNanos));
        } else {
            start(delayNanos);
        }
        return this;
    }

    private void start(long delayNanos) {
        synchronized (this) {
            Destination<?> destination = delivery == null ? null : delivery.destination;
            if (destination == null || destination.addCloseListener(onClose)) {
                due = time.after(delayNanos);
                arm();
                return;
            }
        }
        reportDead(end());
    }

    private void arm() {
        if (delivery != null && due != Deadline.NEVER) {
            next = time.at(due, () -> fire(0));
        }
    }

    /** The timer's one thread sends what needs no wait, so that messages arrive in the order they fall due. */
    private void fire(long patience) {
        Delivery pending;
        synchronized (this) {
            pending = delivery;
            isSending = true;
        }
        try {
            if (pending != null && !pending.sendWithin.test(patience)) {
                Threads.neutralWorkers().execute(() -> fire(Deadline.NEVER));
                return;
            }
        } catch (ClosedException closed) {
            Delivery unsent = end();
            if (isSingle()) {
                Threads.workers().execute(() -> reportDead(unsent));
            }
        } catch (RuntimeException | Error failure) {
            Log.get().error("A scheduled send threw; its schedule has ended.", failure);
            end();
        }
        advance();
    }

    private boolean isSingle() {
        return periodNanos == Deadline.NEVER;
    }

    private synchronized void advance() {
        if (isSingle()) {
            end();
        } else {
            due += (Math.max(0, time.now() - due) / periodNanos + 1) * periodNanos;
            arm();
        }
    }

    private void onTargetClosed() {
        Delivery unsent;
        synchronized (this) {
            if (isSingle() && isSending) {
                return; // that send finds out whether it was in time
            }
            unsent = end();
        }
        if (isSingle()) {
            reportDead(unsent);
        }
    }

    private static void reportDead(@Nullable Delivery unsent) {
        if (unsent != null && unsent.destination != null) {
            unsent.destination.deadLetter(unsent.message, "it was scheduled for after the close", null);
        }
    }

    /** Returns the delivery, unless the schedule had ended already. */
    private synchronized @Nullable Delivery end() {
        Delivery last = delivery;
        if (next != null) {
            next.cancel();
        }
        if (last != null && last.destination != null) {
            last.destination.removeCloseListener(onClose);
        }
        next = null;
        delivery = null;
        return last;
    }
}
