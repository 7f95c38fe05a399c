package io.transactors.jdbc;

import io.transactors.internal.support.Threads;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Keeps interrupts away from the driver. An interrupt closes the socket on which a virtual thread waits. A commit's
 * outcome would then be unknown, and a statement could not be cancelled, so it would run on and keep its locks. A virtual
 * thread therefore has a worker, which nobody interrupts, make those calls.
 */
final class Shield {
    private Shield() {}

    /** A call into the driver that may wait for long. */
    interface Call<X extends Exception> {
        @Nullable
        Object run() throws X;
    }

    /** Waits for {@code call} to end, whatever happens. An interrupt meanwhile stays set. */
    static <X extends Exception> @Nullable Object run(Call<X> call, Runnable onInterrupt) throws X {
        if (!Threads.isVirtual(Thread.currentThread())) {
            return call.run();
        }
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
