package io.transactors.actor;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * The futures of a transactor's end. No caller can complete or cancel another's.
 *
 * <p>A future must be kept until the end even if its caller has dropped it, since stages may depend on it. So that polling
 * does not fill the heap, only the first callers get one each, and the rest share one that ignores attempts to end it.
 */
final class EndFutures {
    private static final int MOST_UNSHARED = 64;

    // Guarded by this.
    private List<CompletableFuture<@Nullable Void>> unshared = List.of();
    private @Nullable Shared shared;
    private boolean hasEnded;
    private @Nullable Throwable failure;

    synchronized CompletableFuture<@Nullable Void> get() {
        if (!hasEnded && pruned().size() >= MOST_UNSHARED) {
            shared = shared == null ? new Shared() : shared;
            return shared;
        }
        return getUnshared();
    }

    void completeWithoutStages(@Nullable Throwable outcome) {
        for (CompletableFuture<@Nullable Void> future : end(outcome)) {
            if (future.getNumberOfDependents() == 0) {
                settle(future, outcome);
            }
        }
    }

    void completeAll(@Nullable Throwable outcome) {
        end(outcome).forEach(future -> settle(future, outcome));
        synchronized (this) {
            unshared = List.of();
            shared = null;
        }
    }

    private synchronized List<CompletableFuture<@Nullable Void>> end(@Nullable Throwable outcome) {
        hasEnded = true;
        failure = outcome;
        List<CompletableFuture<@Nullable Void>> futures = new ArrayList<>(unshared);
        if (shared != null) {
            futures.add(shared);
        }
        return futures;
    }

    private synchronized CompletableFuture<@Nullable Void> getUnshared() {
        CompletableFuture<@Nullable Void> future = new CompletableFuture<>();
        if (hasEnded) {
            settle(future, failure);
        } else {
            pruned().add(future);
        }
        return future;
    }

    private List<CompletableFuture<@Nullable Void>> pruned() {
        unshared = unshared.isEmpty() ? new ArrayList<>(1) : unshared;
        unshared.removeIf(CompletableFuture::isDone);
        return unshared;
    }

    private static void settle(CompletableFuture<@Nullable Void> future, @Nullable Throwable outcome) {
        if (future instanceof Shared common) {
            common.end(outcome);
        } else if (outcome == null) {
            future.complete(null);
        } else {
            future.completeExceptionally(outcome);
        }
    }

    private final class Shared extends CompletableFuture<@Nullable Void> {
        void end(@Nullable Throwable outcome) {
            if (outcome == null) {
                super.complete(null);
            } else {
                super.completeExceptionally(outcome);
            }
        }

        @Override
        public boolean complete(@Nullable Void nothing) {
            return false;
        }

        @Override
        public boolean completeExceptionally(Throwable outcome) {
            return false;
        }

        @Override
        public boolean cancel(boolean mayInterruptIfRunning) {
            return false;
        }

        @Override
        public CompletableFuture<@Nullable Void> orTimeout(long timeout, TimeUnit unit) {
            return getUnshared().orTimeout(timeout, unit);
        }

        @Override
        public CompletableFuture<@Nullable Void> completeOnTimeout(
                @Nullable Void nothing, long timeout, TimeUnit unit) {
            return getUnshared().completeOnTimeout(null, timeout, unit);
        }
    }
}
