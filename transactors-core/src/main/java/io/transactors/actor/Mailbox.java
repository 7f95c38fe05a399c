package io.transactors.actor;

import io.transactors.internal.destination.Destination;
import io.transactors.internal.mailbox.Inbox;
import io.transactors.internal.support.Deadline;
import io.transactors.stm.ClosedException;
import io.transactors.stm.Stm;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * A queue of messages with many senders and one receiver at a time. Any thread may own one.
 *
 * <p>Outside a block, a receive takes only stable messages. Inside one it takes tentative ones too, and the block then
 * commits only with or after their senders. A receive that is rolled back leaves the message where it was. A thread that
 * has received in a block keeps the mailbox until that run ends; a second receiver gets {@link IllegalStateException}.
 *
 * <p>Once the mailbox is closed and no wanted message is left, a receive throws {@link ClosedException}. So that a block
 * can finish its work, a timed receive comes back empty instead if the block has received already, and a block that has
 * asked another first waits for the answer. In a transactor, the same goes for the first timed receive after one that
 * brought a message outside a block.
 *
 * @param <M> the type of the messages
 */
public final class Mailbox<M> implements Address<M>, AutoCloseable {
    final Inbox<M> inbox;

    /** An unbounded mailbox. */
    public Mailbox() {
        this(ActorOptions.defaults());
    }

    /** A mailbox with a name or a bound. */
    public Mailbox(ActorOptions options) {
        this(new Inbox<>("mailbox", Mailbox.class, options.forMailbox()));
    }

    Mailbox(Inbox<M> inbox) {
        this.inbox = inbox;
    }

    /**
     * How many messages wait at a mailbox or transactor, or how many one-way requests at a server. It is an estimate, for
     * metrics, and no part of any transaction. A mailbox counts tentative messages too, and takes time in proportion to
     * those that have come since the last count.
     *
     * @throws IllegalArgumentException if {@code address} is none of those
     */
    public static int lengthOf(Address<?> address) {
        return requireDestination(address).length();
    }

    static Destination<?> requireDestination(Address<?> address) {
        Destination<?> destination = destinationOf(Objects.requireNonNull(address, "address"));
        if (destination == null) {
            throw new IllegalArgumentException(address + " is not a Mailbox, Transactor or Server.");
        }
        return destination;
    }

    static <M> @Nullable Destination<M> destinationOf(Address<M> address) {
        if (address instanceof Mailbox<M> mailbox) {
            return mailbox.inbox;
        }
        if (address instanceof Transactor<M> transactor) {
            return transactor.mailbox.inbox;
        }
        return address instanceof Server<M, ?> server ? server.core : null;
    }

    @Override
    public void send(M message) {
        inbox.send(message, Deadline.NEVER);
    }

    /** As {@link #send}, but returns false, having sent nothing, if there is no room within {@code timeout}. */
    public boolean trySend(M message, Duration timeout) {
        return inbox.send(message, Deadline.nanosOf(timeout));
    }

    /** Waits for the oldest message. This is a wait, not a retry: {@code orElse} does not move on from it. */
    public M receive() {
        return Objects.requireNonNull(inbox.receive(null, Deadline.NEVER));
    }

    /** Waits for the oldest message that {@code wanted} accepts, and leaves the others in their order. */
    public M receive(Predicate<? super M> wanted) {
        return Objects.requireNonNull(inbox.receive(Objects.requireNonNull(wanted, "wanted"), Deadline.NEVER));
    }

    /** Waits for the oldest message of the given type. */
    public <T extends M> T receive(Class<T> type) {
        return type.cast(receive(type::isInstance));
    }

    /**
     * As {@link #receive()}, but gives up after {@code timeout}. One that is zero or negative does not wait. A rerun of the block
     * does not start the time anew.
     */
    public Optional<M> receive(Duration timeout) {
        return Optional.ofNullable(inbox.receive(null, Deadline.nanosOf(timeout)));
    }

    /** As {@link #receive(Predicate)}, but gives up after {@code timeout}. */
    public Optional<M> receive(Predicate<? super M> wanted, Duration timeout) {
        return Optional.ofNullable(inbox.receive(Objects.requireNonNull(wanted, "wanted"), Deadline.nanosOf(timeout)));
    }

    /** Refuses new messages; those already sent can still be received. Inside a block it takes effect at commit. */
    @Override
    public void close() {
        if (Stm.inTransaction()) {
            Stm.afterCommit(inbox::close);
        } else {
            inbox.close();
        }
    }

    @Override
    public String toString() {
        return inbox.toString();
    }
}
