package io.transactors.internal.destination;

import io.transactors.internal.support.Failures;
import io.transactors.internal.support.Log;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A user's context option, applied on the thread that makes this, for work that is named later. It can be used again, by
 * one thread at a time. The work's outcome stands, whatever the user's code does with it.
 */
public final class Wrapper {
    private final Runnable wrapped;
    private @Nullable Use<?> current;

    private static final class Use<T extends @Nullable Object> {
        final Thread thread = Thread.currentThread();
        final Callable<T> work;
        boolean hasBegun;

        @Nullable
        T result;

        @Nullable
        Throwable failure;

        Use(Callable<T> work) {
            this.work = work;
        }

        void run() {
            hasBegun = true;
            try {
                result = work.call();
            } catch (Throwable thrown) {
                failure = thrown;
                throw Failures.rethrow(thrown); // so that a tracing span, say, sees it
            }
        }
    }

    private Wrapper(UnaryOperator<Runnable> option) {
        wrapped = Objects.requireNonNull(option.apply(this::runCurrent), "The context option returned null");
    }

    public static @Nullable Wrapper of(@Nullable UnaryOperator<Runnable> option) {
        return option == null ? null : new Wrapper(option);
    }

    @SuppressWarnings("NullAway") // the result is the work's
    public <T extends @Nullable Object> T call(Callable<T> work) throws Exception {
        Use<T> use = new Use<>(work);
        current = use;
        try {
            wrapped.run();
        } catch (Throwable thrown) {
            if (!use.hasBegun) {
                throw thrown;
            }
            if (use.failure == null) {
                Log.get().error("A context option threw after its task had run. The task's result stands.", thrown);
            }
        } finally {
            current = null;
        }
        if (!use.hasBegun) {
            throw Failures.contextMisused();
        }
        if (use.failure != null) {
            throw Failures.rethrow(use.failure);
        }
        return use.result;
    }

    public <T extends @Nullable Object> T get(Supplier<T> work) {
        try {
            return call(work::get);
        } catch (Exception unchecked) {
            throw Failures.rethrow(unchecked);
        }
    }

    private void runCurrent() {
        Use<?> use = current;
        if (use == null || use.thread != Thread.currentThread() || use.hasBegun) {
            throw Failures.contextMisused();
        }
        use.run();
    }
}
