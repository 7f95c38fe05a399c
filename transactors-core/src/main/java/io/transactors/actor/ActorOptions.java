package io.transactors.actor;

import io.transactors.internal.destination.DeadLetterSink;
import io.transactors.internal.destination.DestinationSettings;
import io.transactors.internal.support.Deadline;
import java.time.Duration;
import java.util.Objects;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Settings for a {@link Mailbox}, {@link Transactor} or {@link Server}. Immutable and reusable. */
public final class ActorOptions {
    private static final ActorOptions DEFAULTS = new ActorOptions(DestinationSettings.DEFAULT, null);

    final DestinationSettings profile;
    final @Nullable Restarts restarts;

    record Restarts(int most, long firstDelay, long longestDelay) {}

    private ActorOptions(DestinationSettings profile, @Nullable Restarts restarts) {
        this.profile = profile;
        this.restarts = restarts;
    }

    /** No name, no bound, the library's threads, no restarts, and dead letters in the log. */
    public static ActorOptions defaults() {
        return DEFAULTS;
    }

    /** A name for threads, logs and errors. */
    public ActorOptions named(String name) {
        Objects.requireNonNull(name, "name");
        return new ActorOptions(profile.withName(name), restarts);
    }

    /**
     * Makes senders wait while {@code capacity} messages are waiting to be taken. One block may send at most that many.
     * A block that has already sent, received or called goes over the bound, and its thread waits after the commit.
     * Messages that a rollback puts back, those that a transactor sends to itself, and those to a server from its own
     * handler or from a block that has called it, may exceed the bound too. A server's calls are not counted.
     */
    public ActorOptions capacity(int capacity) {
        if (capacity < 1) {
            throw new IllegalArgumentException("The capacity must be at least 1, but is " + capacity);
        }
        return new ActorOptions(profile.withCapacity(capacity), restarts);
    }

    /**
     * Where a transactor's {@code run()} runs, and a server's one-way messages and its timed, parallel and asynchronous calls. Tasks
     * block, so the executor needs a thread for each. For a thread factory, pass {@code task ->
     * factory.newThread(task).start()}.
     */
    public ActorOptions executor(Executor executor) {
        Objects.requireNonNull(executor, "executor");
        return new ActorOptions(profile.withExecutor(executor), restarts);
    }

    /**
     * Has a server's handler run on its caller's thread even if the call has a timeout, which makes such a call many times
     * faster. The deadline then ends the wait for the server, and stops the handler at its next use of a ref, mailbox or
     * server. A handler that is stuck in other code keeps its caller, and one that returns late still counts. So use this
     * for handlers that only work in memory. A mailbox and a transactor refuse it.
     */
    public ActorOptions inPlace() {
        return new ActorOptions(profile.withInPlace(), restarts);
    }

    /** Hands dead letters to {@code handler} instead of the log. It runs outside any transaction, on any thread. */
    public ActorOptions onDeadLetter(Consumer<? super DeadLetter> handler) {
        Objects.requireNonNull(handler, "handler");
        DeadLetterSink sink =
                (target, message, reason, cause) -> handler.accept(new DeadLetter(target, message, reason, cause));
        return new ActorOptions(profile.withDeadLetters(sink), restarts);
    }

    /**
     * Carries other context than the MDC and the context class loader, which travel anyway, to a server's handler. {@code
     * context} is applied on the sender's thread to each request, whether it is called, sent or scheduled. It captures what it
     * needs and returns a task that installs that, runs the task it was given, and cleans up. The returned task may be run
     * more than once, as for a repeating schedule.
     *
     * <p>For a transactor it is applied once, on the starter's thread, to {@code run()} as a whole. A mailbox refuses it.
     */
    public ActorOptions context(UnaryOperator<Runnable> context) {
        return new ActorOptions(profile.withContext(Objects.requireNonNull(context, "context")), restarts);
    }

    /** Makes the schedules that send to this actor, its timed receives and its restarts go by {@code clock}, for tests. */
    public ActorOptions clock(ManualClock clock) {
        return new ActorOptions(profile.withTime(Objects.requireNonNull(clock, "clock").source), restarts);
    }

    /**
     * Calls a transactor's {@code run()} again when it fails, after a delay that doubles from {@code firstDelay} up to
     * {@code longestDelay}. The mailbox and the object's fields survive. It gives up after {@code most} restarts in a row
     * during which no message left the mailbox, and no {@code run()} lasted longer than both {@code longestDelay} and 100 ms.
     *
     * <p>A message that makes a block fail three times becomes a dead letter. The tries double for each such message in a
     * row, and never exceed {@code most}. One that was received outside a block cannot be tried again, and is a dead letter
     * at once.
     */
    public ActorOptions restart(int most, Duration firstDelay, Duration longestDelay) {
        if (most < 1) {
            throw new IllegalArgumentException("The number of restarts must be at least 1, but is " + most);
        }
        Restarts policy = new Restarts(
                most,
                Deadline.nanosOfSetting("The first delay", firstDelay),
                Deadline.nanosOfSetting("The longest delay", longestDelay));
        if (policy.longestDelay < policy.firstDelay) {
            throw new IllegalArgumentException(
                    "The longest delay, " + longestDelay + ", is shorter than the first, " + firstDelay);
        }
        return new ActorOptions(profile, policy);
    }

    DestinationSettings forMailbox() {
        if (profile.context() != null) {
            throw new IllegalArgumentException("A Mailbox runs no code, so it has no use for a context option.");
        }
        withoutCalls("Mailbox");
        return withoutRestarts("Mailbox");
    }

    /** The profile, for a user that nobody can call. */
    DestinationSettings withoutCalls(String user) {
        if (profile.inPlace()) {
            throw new IllegalArgumentException(
                    "A " + user + " takes no calls, so it cannot be inPlace(); only a Server can.");
        }
        return profile;
    }

    /** The profile, for a user that has no {@code run()} to restart. */
    DestinationSettings withoutRestarts(String user) {
        if (restarts != null) {
            throw new IllegalArgumentException("A " + user + " cannot be restarted; only a Transactor can.");
        }
        return profile;
    }
}
