package io.transactors.internal.sql;

import io.transactors.internal.support.Threads;
import java.nio.channels.AsynchronousCloseException;
import java.nio.channels.spi.AbstractInterruptibleChannel;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps interrupts away from the driver. An interrupt closes the socket on which a virtual thread waits, and the file of
 * an embedded H2 on any thread. A commit's outcome would then be unknown, and a statement could not be cancelled, so it
 * would run on and keep its locks. A worker, which nobody interrupts, therefore makes those calls.
 */
final class Shield {
    private Shield() {}

    /** A call into the driver. */
    interface Call<X extends Exception> {
        @Nullable
        Object run() throws X;
    }

    /** For a short call: only holds back an interrupt that has already come. */
    static <X extends Exception> @Nullable Object inPlace(Call<X> call) throws X {
        boolean interrupted = Thread.interrupted();
        try {
            return call.run();
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** As the other {@code inPlace}, and tells {@code onInterrupt} of an interrupt before or during the call. */
    static <X extends Exception> @Nullable Object inPlace(Call<X> call, Runnable onInterrupt) throws X {
        if (Thread.currentThread().isInterrupted()) {
            onInterrupt.run();
            return inPlace(call);
        }
        return new InterruptListener(onInterrupt).during(call);
    }

    /** Waits for {@code call} to end, whatever happens. An interrupt stays set. */
    static <X extends Exception> @Nullable Object run(boolean onAnyThread, Call<X> call) throws X {
        return isNeeded(onAnyThread) ? onWorker(call, () -> {}) : inPlace(call);
    }

    /** As the other {@code run}, for a call that {@code onInterrupt} can cut short. That must not block. */
    static <X extends Exception> @Nullable Object run(boolean onAnyThread, Call<X> call, Runnable onInterrupt)
            throws X {
        return isNeeded(onAnyThread) ? onWorker(call, onInterrupt) : new InterruptListener(onInterrupt).during(call);
    }

    private static boolean isNeeded(boolean onAnyThread) {
        return onAnyThread || Threads.isVirtual(Thread.currentThread());
    }

    /**
     * Keeps an interrupt that the driver swallows, as H2 does in a wait for a row. Being a channel is the only way to be
     * told of one.
     */
    private static final class InterruptListener extends AbstractInterruptibleChannel {
        private final Runnable onInterrupt;

        InterruptListener(Runnable onInterrupt) {
            this.onInterrupt = onInterrupt;
        }

        <X extends Exception> @Nullable Object during(Call<X> call) throws X {
            begin();
            try {
                return call.run();
            } finally {
                try {
                    end(true);
                } catch (AsynchronousCloseException interrupted) {
                    Thread.currentThread().interrupt();
                }
            }
        }

        @Override
        protected void implCloseChannel() {
            onInterrupt.run();
        }
    }

    private static <X extends Exception> @Nullable Object onWorker(Call<X> call, Runnable onInterrupt) throws X {
        FutureTask<Optional<Object>> task = new FutureTask<>(() -> Optional.ofNullable(call.run()));
        Threads.platformWorkers().execute(task);
        boolean interrupted = false;
        try {
            while (true) {
                try {
                    return task.get().orElse(null);
                } catch (InterruptedException interrupt) {
                    interrupted = true;
                    onInterrupt.run();
                } catch (ExecutionException wrapper) {
                    throw Shield.<X>unwrap(wrapper);
                }
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    /** The worker's exception, with a stack that goes on into the caller's. */
    @SuppressWarnings({"unchecked", "TypeParameterUnusedInFormals"}) // the call throws no other checked exception
    private static <X extends Exception> X unwrap(ExecutionException wrapper) {
        Throwable failure = Objects.requireNonNull(wrapper.getCause());
        failure.setStackTrace(Stream.concat(Stream.of(failure.getStackTrace()), Stream.of(wrapper.getStackTrace()))
                .toArray(StackTraceElement[]::new));
        if (failure instanceof Error error) {
            throw error;
        }
        return (X) failure;
    }
}
