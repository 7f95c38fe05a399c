package io.transactors.actor;

import io.transactors.internal.server.ForkedCalls;
import io.transactors.internal.txn.Txn;
import io.transactors.stm.Stm;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A request to a server that has not been made yet, for making several at once or one without waiting.
 *
 * @param <R> the type of the reply
 */
public final class Call<R extends @Nullable Object> {
    private final Function<Txn, ForkedCalls.Job<R>> job;
    private final Supplier<Supplier<R>> detached;
    private final Server<?, R> server;

    private Call(Server<?, R> server, Function<Txn, ForkedCalls.Job<R>> job, Supplier<Supplier<R>> detached) {
        this.server = server;
        this.job = job;
        this.detached = detached;
    }

    /** Describes a call. Nothing is sent, and the result can be used any number of times. */
    public static <Q, R extends @Nullable Object> Call<R> of(Server<Q, R> server, Q request) {
        Objects.requireNonNull(server, "server");
        Objects.requireNonNull(request, "request");
        return new Call<>(server, txn -> server.core.job(txn, request), () -> server.core.callLater(request));
    }

    /**
     * Makes the calls at the same time, each on a thread of its own, and returns the replies in the order of {@code
     * calls}. They commit in one group with the caller. If one throws or retries, all are undone and so does this method.
     * Calls to the same server are handled in no particular order.
     */
    public static <R extends @Nullable Object> List<R> all(List<? extends Call<? extends R>> calls) {
        Txn txn = Txn.current();
        if (txn == null) {
            return Stm.atomic(() -> Call.<R>all(calls));
        }
        List<ForkedCalls.Job<? extends R>> jobs = new ArrayList<>(calls.size());
        for (Call<? extends R> call : calls) {
            jobs.add(call.job.apply(txn));
        }
        return Collections.unmodifiableList(ForkedCalls.<R>runAll(txn, jobs));
    }

    /**
     * Makes the call on another thread, as a block of its own. The future completes once that has committed or failed;
     * cancelling it does not stop the call.
     *
     * @throws IllegalStateException inside a block, which could not take the call back
     */
    public CompletableFuture<R> async() {
        if (Stm.inTransaction()) {
            throw new IllegalStateException("async() was called inside a block, whose rollback could not undo the call."
                    + " Use Call.all, or call it from Stm.afterCommit.");
        }
        return CompletableFuture.supplyAsync(detached.get(), server.core.executor());
    }
}
