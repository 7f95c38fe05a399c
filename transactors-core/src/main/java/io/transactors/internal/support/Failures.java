package io.transactors.internal.support;

import io.transactors.stm.CallFailedException;
import io.transactors.stm.ClosedException;
import io.transactors.stm.CommitFailedException;
import io.transactors.stm.CommitOrderException;
import io.transactors.stm.DeadlockException;
import io.transactors.stm.OutcomeUnknownException;
import io.transactors.stm.TooManyAttemptsException;
import io.transactors.stm.TransactionInterruptedException;
import io.transactors.stm.TransactionTimeoutException;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Every exception that the engine throws at users. Each says what happened, to what, and what to do about it. */
public final class Failures {
    private Failures() {}

    /** Throws {@code failure} whatever its type. The return type lets a caller write {@code throw rethrow(e)}. */
    public static RuntimeException rethrow(Throwable failure) {
        return Failures.<RuntimeException>throwAs(failure);
    }

    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"})
    private static <X extends Throwable> X throwAs(Throwable failure) throws X {
        throw (X) failure;
    }

    /** For a failure that concerns every member of a group: a copy for each, with that member's stack. Otherwise null. */
    public static @Nullable Supplier<RuntimeException> copiesOf(Throwable failure) {
        String message = String.valueOf(failure.getMessage());
        if (failure instanceof CommitOrderException) {
            return () -> new CommitOrderException(message);
        }
        if (failure instanceof CommitFailedException) {
            return () -> new CommitFailedException(message, failure.getCause());
        }
        if (failure instanceof OutcomeUnknownException) {
            return () -> new OutcomeUnknownException(message, failure.getCause());
        }
        return null;
    }

    /** Whether {@code failure} reports an interrupt, perhaps wrapped. */
    public static boolean isInterruption(Throwable failure) {
        Set<Throwable> seen = Collections.newSetFromMap(new IdentityHashMap<>());
        for (Throwable cause = failure; cause != null && seen.add(cause); cause = cause.getCause()) {
            if (cause instanceof InterruptedException || cause instanceof TransactionInterruptedException) {
                return true;
            }
        }
        return false;
    }

    // Blocks.

    public static IllegalStateException outsideBlock(String operation) {
        return new IllegalStateException(operation + " works only inside a block. Wrap the code in Stm.atomic.");
    }

    public static IllegalStateException sealed() {
        return new IllegalStateException("A commute function, a merge function or a resource used the transaction"
                + " that runs it. Read what it needs in the block and pass the values in.");
    }

    public static TransactionInterruptedException interrupted(@Nullable String block, Object subject) {
        return new TransactionInterruptedException("Interrupted while " + (block == null ? "" : block + " was ")
                + "waiting for " + subject + ". Nothing was committed; the interrupt flag is still set.");
    }

    public static TransactionTimeoutException timedOut(String block, Object subject) {
        return new TransactionTimeoutException("Time ran out while " + block + " was waiting for " + subject
                + ". Nothing was committed. Allow a longer timeout, or find what holds it up.");
    }

    public static DeadlockException retryCannotWake(String block) {
        return new DeadlockException("retry in " + block + " can never wake, because the run read"
                + " no ref and no mailbox. Keep the condition in a ref, or give the block a timeout.");
    }

    public static TooManyAttemptsException tooManyAttempts(String block, int attempts, Object lostTo) {
        return new TooManyAttemptsException("Gave up on " + block + " after " + attempts + " attempts. The last"
                + " was lost to " + lostTo + ". Allow more attempts, or make the block shorter.");
    }

    // Groups and resources.

    public static DeadlockException keepsRollingItselfBack(String block, int runs) {
        return new DeadlockException("In each of " + runs + " runs, " + block + " rolled itself back: it"
                + " undid a send or a call that another member of its group had used, or its parallel calls waited"
                + " for each other. Let the exception end the whole block, or send after the step that may fail.");
    }

    public static CommitOrderException noCommitOrder(String block, String refs) {
        return new CommitOrderException("The group of " + block + " has no commit order: each of"
                + " several members reads what another writes, at " + refs + ". Members do not see each other's"
                + " writes. Give each ref one owner, or update it with commute or a Counter without reading it.");
    }

    public static CommitFailedException twoDeciders(Object first, Object second) {
        return new CommitFailedException(
                "One group holds two resources that cannot prepare, " + first + " and " + second
                        + ", so they cannot commit as one. Nothing was committed. Keep the"
                        + " SQL in one member of the group, on one database.",
                null);
    }

    public static DeadlockException dependentWaitsForDatabase(String block, Object dependent) {
        return new DeadlockException("While it holds a connection, " + block + " waits for " + dependent
                + ", which has taken one of its messages and waits for the database. A group has one connection."
                + " Keep the SQL in one member, or in a server that the block calls.");
    }

    public static CommitFailedException resourceRefused(Object resource, String step, Throwable cause) {
        return new CommitFailedException(
                "Resource " + resource + " failed to " + step + ", so the group was rolled back: " + cause, cause);
    }

    // Mailboxes and meetings.

    public static NullPointerException nullMessage(String kind, Object destination) {
        return new NullPointerException("A " + kind + " to " + destination + " is null");
    }

    public static ClosedException closedToSenders(Object destination) {
        return new ClosedException(
                destination + " is closed and takes no more messages. Close it after its senders are done.");
    }

    public static ClosedException noMoreMessages(Object mailbox) {
        return new ClosedException(mailbox + " is closed and has no more messages to receive.");
    }

    public static IllegalStateException secondReceiver(Object mailbox, @Nullable Object first) {
        return new IllegalStateException(mailbox + " already has a receiver: " + first
                + ". A mailbox has one receiving thread until that thread's transaction ends. Give each thread its"
                + " own mailbox, or share a TQueue.");
    }

    public static DeadlockException overCapacity(String block, Object destination, int capacity) {
        return new DeadlockException("More messages go from " + block + " to " + destination
                + " than its capacity of " + capacity + ". They stay tentative until the block commits, so it could"
                + " wait for ever. Send them from several blocks, or raise the capacity.");
    }

    public static IllegalArgumentException tooFewParties(String kind, int parties) {
        return new IllegalArgumentException("A " + kind + " needs at least 1 party, but was given " + parties);
    }

    // Servers.

    public static IllegalStateException contextMisused() {
        return new IllegalStateException("The Runnable that a context option returns must run the one that it was"
                + " given exactly once each time, on the same thread.");
    }

    public static DeadlockException callFromOwnHandler(Object server) {
        return new DeadlockException("A call to " + server + " came from its own handler, directly or through"
                + " other servers. It handles one request at a time, so the call could never be served. Use send, or"
                + " put the data in the request.");
    }

    public static DeadlockException callFromRollbackHook(Object server) {
        return new DeadlockException("A call to " + server + " came from an afterRollback hook of a nested"
                + " block or a request, while the enclosing block still holds that server. Use send.");
    }

    public static CallFailedException handlerThrew(Object server, Exception checked) {
        return new CallFailedException(
                "The handler of " + server + " threw " + checked + ". The request was undone.", checked);
    }
}
