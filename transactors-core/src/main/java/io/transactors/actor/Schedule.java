package io.transactors.actor;

import io.transactors.internal.mailbox.Destination;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Log;
import io.transactors.internal.support.Threads;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.Txn;
import io.transactors.stm.ClosedException;
import io.transactors.stm.Stm;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * A message that is sent later, once or again and again. It starts when the block that made it commits, and ends when it
 * is cancelled or its target closes. Pending messages do not keep the JVM alive.
 */
public final class Schedule {
    private final long periodNanos;
    private final Runnable onClose = this::end;

    // Guarded by this. The first two are dropped at the end, so that a kept Schedule does not keep its target.
    private @Nullable Delivery<?> delivery;
    private @Nullable Destination<?> destination;
    private @Nullable Future<?> next;
    private long due;

    private record Delivery<M>(Address<M> target, @Nullable Destination<M> destination, M message) {
        /** Returns false, having sent nothing, if the send might wait and {@code mayWait} is not set. */
        boolean send(boolean mayWait) {
            if (mayWait) {
                target.send(message);
                return true;
            }
            return destination != null && destination.send(message, 0);
        }
    }

    private <M> Schedule(Address<M> target, M message, long periodNanos) {
        Objects.requireNonNull(target, "target");
        Objects.requireNonNull(message, "message");
        this.periodNanos = periodNanos;
        Destination<M> known = destinationOf(target);
        this.destination = known;
        this.delivery = new Delivery<>(target, known, message);
        if (destination != null) {
            destination.ensureOpen();
        }
    }

    /** Sends {@code message} to {@code target} once, {@code delay} after the current block commits. */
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
            throw new IllegalArgumentException("The period must be longer than zero");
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

    private static <M> @Nullable Destination<M> destinationOf(Address<M> target) {
        if (target instanceof Mailbox<M> mailbox) {
            return mailbox.inbox;
        }
        if (target instanceof Transactor<M> transactor) {
            return transactor.mailbox.inbox;
        }
        return target instanceof Server<M, ?> server ? server.core : null;
    }

    private Schedule startAtCommit(long delayNanos) {
        Stm.afterCommit(() -> start(delayNanos));
        return this;
    }

    private synchronized void start(long delayNanos) {
        if (destination != null && !destination.addCloseListener(onClose)) {
            end();
        }
        due = Deadline.after(delayNanos);
        arm();
    }

    private void arm() {
        if (delivery != null && due != Deadline.NEVER) {
            next = Threads.timer().schedule(() -> fire(false), due - Deadline.now(), TimeUnit.NANOSECONDS);
        }
    }

    /** The timer's one thread sends what needs no wait, so that messages arrive in the order they fall due. */
    private void fire(boolean mayWait) {
        Delivery<?> pending;
        synchronized (this) {
            pending = delivery;
        }
        try {
            if (pending != null && !pending.send(mayWait)) {
                Threads.workers().execute(() -> fire(true));
                return;
            }
        } catch (ClosedException closed) {
            end();
        } catch (RuntimeException | Error failure) {
            Log.get().error("A scheduled send threw; its schedule has ended.", failure);
            end();
        }
        advance();
    }

    private synchronized void advance() {
        if (periodNanos == Deadline.NEVER) {
            end();
        } else {
            due += (Math.max(0, Deadline.now() - due) / periodNanos + 1) * periodNanos;
            arm();
        }
    }

    private synchronized void end() {
        if (next != null) {
            next.cancel(false);
        }
        if (destination != null) {
            destination.removeCloseListener(onClose);
        }
        next = null;
        delivery = null;
        destination = null;
    }
}
