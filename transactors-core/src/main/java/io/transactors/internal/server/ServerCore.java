package io.transactors.internal.server;

import io.transactors.internal.block.Blocks;
import io.transactors.internal.block.Nesting;
import io.transactors.internal.destination.Destination;
import io.transactors.internal.destination.DestinationSettings;
import io.transactors.internal.destination.SenderContext;
import io.transactors.internal.destination.Wrapper;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.group.GroupMember;
import io.transactors.internal.rerun.Settings;
import io.transactors.internal.support.CallerContext;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Failures;
import io.transactors.internal.support.Handover;
import io.transactors.internal.support.Threads;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.Extras;
import io.transactors.internal.txn.ForkLink;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Wait;
import io.transactors.internal.waiting.WaitTarget;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A server: turns calls into requests, and what handlers throw into what callers see. */
public final class ServerCore<Q, R extends @Nullable Object> extends Destination<Q> {
    /** A chain of calls moves to a fresh thread this often, so that no chain overflows a stack. */
    private static final int CALLS_PER_STACK = 64;

    /** The user's code. */
    public interface Handler<Q, R extends @Nullable Object> {
        R handle(Q request) throws Exception;
    }

    final Admission admission = new Admission();

    // A container may replace these before it hands the server out.
    Handler<Q, R> handler;
    private @Nullable UnaryOperator<Runnable> senderContext;

    /** Made by the first one-way message. Written under the admission's monitor. */
    private volatile @Nullable OneWayRequests<Q> oneWayRequests;

    public ServerCore(Class<?> type, DestinationSettings profile, Handler<Q, R> handler) {
        super("server", type, profile);
        this.handler = handler;
        this.senderContext = profile.context();
        CallerContext.prepare();
    }

    /** For a container: requests go to {@code advised}, and carry {@code more} besides the context option. */
    public void adopt(Handler<Q, R> advised, @Nullable UnaryOperator<Runnable> more) {
        UnaryOperator<Runnable> own = profile.context();
        handler = advised;
        senderContext = more == null ? own : own == null ? more : task -> more.apply(own.apply(task));
    }

    public R call(Q request, long timeoutNanos) {
        return call(request, timeoutNanos, senderContext);
    }

    /** A call that another thread is to make on behalf of this one. */
    public Supplier<R> callLater(Q request) {
        Wrapper wrapper = Wrapper.of(senderContext);
        Supplier<R> call = () -> call(request, Deadline.NEVER, null);
        return wrapper == null ? call : () -> wrapper.get(call);
    }

    private R call(Q request, long timeoutNanos, @Nullable UnaryOperator<Runnable> context) {
        Txn txn = Txn.current();
        // The limit is a block's, so that it also covers reruns and a handler's retry.
        if (txn == null) {
            return Blocks.call(
                    timeoutNanos == Deadline.NEVER ? Settings.DEFAULT : Settings.DEFAULT.withTimeout(timeoutNanos),
                    () -> callIn(Txn.required("call"), request, context));
        }
        return timeoutNanos == Deadline.NEVER
                ? callIn(txn, request, context)
                : Nesting.timed(txn, timeoutNanos, () -> callIn(txn, request, context));
    }

    private R callIn(Txn txn, Q request, @Nullable UnaryOperator<Runnable> context) {
        checkCall(request);
        txn.step();
        Request outer = Request.runningIn(txn);
        Callable<R> work = workOf(request, context);
        ForkLink fork = txn.fork();
        boolean isTimed = txn.deadline() < (fork == null ? Deadline.NEVER : fork.deadline());
        // A caller can give up on a handler only if that runs on another thread.
        if ((isTimed && !profile.inPlace())
                || (outer != null && outer.depth % CALLS_PER_STACK == CALLS_PER_STACK - 1)) {
            return ForkedCalls.<R>runAll(txn, List.of(new ForkedCalls.Job<>(this, () -> serve(work, outer))))
                    .get(0);
        }
        return isTimed ? serveWatchingDeadline(txn, work, outer) : serve(txn, work, outer);
    }

    private R serveWatchingDeadline(Txn txn, Callable<R> work, @Nullable Request outer) {
        Extras extras = txn.extras();
        boolean watched = extras.watchesDeadline;
        int budget = txn.budget;
        extras.watchesDeadline = true;
        txn.budget = 0;
        try {
            return serve(txn, work, outer);
        } finally {
            extras.watchesDeadline = watched;
            txn.budget = txn.verdict == null ? budget : 0; // to validate after each call would cost quadratic time
        }
    }

    /** A job for {@link ForkedCalls#runAll}, made on the caller's thread. */
    public ForkedCalls.Job<R> job(Txn txn, Q request) {
        checkCall(request);
        Request outer = Request.runningIn(txn);
        Callable<R> work = workOf(request, senderContext);
        return new ForkedCalls.Job<>(this, () -> serve(work, outer));
    }

    private Callable<R> workOf(Q request, @Nullable UnaryOperator<Runnable> context) {
        Wrapper wrapper = Wrapper.of(context);
        Callable<R> work = () -> handler.handle(request);
        return wrapper == null ? work : () -> wrapper.call(work);
    }

    private void checkCall(Q request) {
        if (request == null) {
            throw Failures.nullMessage("request", this);
        }
        ensureOpen();
    }

    private R serve(Callable<R> work, @Nullable Request outer) {
        return serve(Txn.required("call"), work, outer);
    }

    private <T extends @Nullable Object> T serve(Txn txn, Callable<T> work, @Nullable Request outer) {
        try {
            return new Request(this, txn, outer).serve(work, null);
        } catch (Throwable thrown) {
            if (txn.verdict() != null) {
                txn.ensureLive(); // the handler may have wrapped the signal
            }
            if (!(thrown instanceof Exception checked) || thrown instanceof RuntimeException) {
                throw Failures.rethrow(thrown);
            }
            if (checked instanceof InterruptedException && txn.fork() == null) {
                Thread.currentThread().interrupt(); // it was the caller's thread that was interrupted
                throw Wait.interrupted(txn, this);
            }
            throw Failures.handlerThrew(this, checked);
        }
    }

    void runHook(Runnable hook) {
        serve(Txn.required("beforeCommit"), Executors.callable(hook), null);
    }

    /** Runs a call's work on another thread, in the context of the thread that submits it. */
    public Executor executor() {
        return task -> execute(CallerContext.capture().around(task), Threads.callWorkers());
    }

    /** Work that the user's executor drops still runs, since a sender or caller is relying on it. */
    void execute(Runnable task) {
        execute(task, Threads.neutralWorkers());
    }

    private void execute(Runnable task, Executor workers) {
        String name = profile.name();
        Executor users = profile.executor();
        if (users != null) {
            Handover.submit(users, task, task, () -> true);
        } else {
            workers.execute(name == null ? task : () -> runAs(name, task));
        }
    }

    private static void runAs(String name, Runnable task) {
        Thread thread = Thread.currentThread();
        String before = thread.getName();
        thread.setName(name);
        try {
            task.run();
        } finally {
            thread.setName(before);
        }
    }

    @Nullable
    Thread oneWayThread() {
        OneWayRequests<Q> present = oneWayRequests;
        return present == null ? null : present.thread();
    }

    private OneWayRequests<Q> oneWayRequests() {
        OneWayRequests<Q> present = oneWayRequests;
        if (present != null) {
            return present;
        }
        synchronized (admission) {
            if (oneWayRequests == null) {
                oneWayRequests = new OneWayRequests<>(this);
            }
            return oneWayRequests;
        }
    }

    @Override
    protected SenderContext captureContext() {
        return SenderContext.capture(senderContext);
    }

    @Override
    protected void sendStable(Q message, @Nullable SenderContext context) {
        if (!oneWayRequests().post(message, Objects.requireNonNull(context), false)) {
            freeRoom();
            throw refusal();
        }
    }

    @Override
    protected Effect tentativeSend(Txn txn, Q message, @Nullable SenderContext context) {
        return postAtCommit(txn, message, Objects.requireNonNull(context), false);
    }

    @Override
    protected Effect lateAnswer(Txn txn, Q message, @Nullable SenderContext context) {
        return postAtCommit(txn, message, Objects.requireNonNull(context), true);
    }

    /** A one-way request has no use before it is stable, so it waits with its sender. */
    private Effect postAtCommit(Txn txn, Q message, SenderContext context, boolean isLateAnswer) {
        GroupMember.of(txn);
        return new Effect() {
            private boolean refused;

            @Override
            public void undo() {
                freeRoom();
            }

            @Override
            public void publish() {
                refused = !oneWayRequests().post(message, context, isLateAnswer);
            }

            @Override
            public void afterCommit() {
                if (refused) {
                    deadLetter(message, "the server was closed before the sender committed", null);
                }
            }
        };
    }

    @Override
    protected void addConsumerTo(WaitTarget.Holders holders) {
        ServerTransaction open = admission.open;
        if (open != null) {
            holders.transaction(open.owner);
        } else {
            holders.thread(oneWayThread());
        }
    }

    /** No one-way request is handled while a group holds the server, so its members would wait for themselves too. */
    @Override
    protected boolean isConsumer(@Nullable Txn txn) {
        if (oneWayThread() == Thread.currentThread()) {
            return true;
        }
        synchronized (admission) {
            ServerTransaction open = admission.open;
            return open != null && txn != null && txn.participant() instanceof Descriptor sender && open.admits(sender);
        }
    }

    @Override
    protected boolean isOwnWork(@Nullable Txn txn) {
        for (Request request = txn == null ? null : Request.runningIn(txn); request != null; request = request.outer) {
            if (request.server == this) {
                return true;
            }
        }
        return oneWayThread() == Thread.currentThread();
    }

    @Override
    protected boolean isAsker(Descriptor run) {
        synchronized (admission) {
            ServerTransaction open = admission.open;
            return open != null && open.admits(run);
        }
    }

    @Override
    public int length() {
        OneWayRequests<Q> present = oneWayRequests;
        return present == null ? 0 : present.length();
    }

    /** Closes, and gives the one-way messages that were accepted {@code drainNanos} to be handled. */
    public void close(long drainNanos, boolean wait) {
        closeAnd(() -> accepted().ifPresent(requests -> requests.close(drainNanos)));
        if (wait) {
            accepted().ifPresent(requests -> requests.awaitClose(drainNanos));
        }
    }

    /** Under the monitor: a first send that this misses will see the close. */
    private Optional<OneWayRequests<Q>> accepted() {
        synchronized (admission) {
            return Optional.ofNullable(oneWayRequests);
        }
    }

    @Override
    protected boolean isFreedByRollbackOf(Descriptor consumer) {
        ServerTransaction open = admission.open;
        return open != null && open.owner == consumer && !open.isOneWay;
    }
}
