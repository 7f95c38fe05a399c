package io.transactors.internal.server;

import io.transactors.internal.block.Blocks;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.group.GroupMember;
import io.transactors.internal.mailbox.Destination;
import io.transactors.internal.mailbox.DestinationSettings;
import io.transactors.internal.rerun.Settings;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Failures;
import io.transactors.internal.support.Threads;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.ForkLink;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Wait;
import io.transactors.internal.waiting.WaitTarget;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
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
    final Handler<Q, R> handler;

    /** Made by the first one-way message. Written under the admission's monitor. */
    private volatile @Nullable OneWayRequests<Q> oneWayRequests;

    public ServerCore(Class<?> type, DestinationSettings profile, Handler<Q, R> handler) {
        super("server", type, profile);
        this.handler = handler;
    }

    public R call(Q request, long timeoutNanos) {
        Txn txn = Txn.current();
        if (txn != null && timeoutNanos == Deadline.NEVER) {
            return callIn(txn, request);
        }
        // The limit is a block's, so that it also covers reruns and a handler's retry.
        return Blocks.call(Settings.DEFAULT.withTimeout(timeoutNanos), () -> callIn(Txn.required("call"), request));
    }

    private R callIn(Txn txn, Q request) {
        checkCall(request);
        txn.step();
        Request outer = Request.runningIn(txn);
        ForkLink fork = txn.fork();
        // A caller can give up on a handler only if that runs on another thread.
        boolean mayGiveUp = txn.deadline() < (fork == null ? Deadline.NEVER : fork.deadline());
        if (mayGiveUp || (outer != null && outer.depth % CALLS_PER_STACK == CALLS_PER_STACK - 1)) {
            return ForkedCalls.<R>runAll(txn, List.of(new ForkedCalls.Job<>(this, () -> serve(request, outer))))
                    .get(0);
        }
        return serve(txn, () -> handler.handle(request), outer);
    }

    /** A job for {@link ForkedCalls#runAll}, made on the caller's thread. */
    public ForkedCalls.Job<R> job(Txn txn, Q request) {
        checkCall(request);
        Request outer = Request.runningIn(txn);
        return new ForkedCalls.Job<>(this, () -> serve(request, outer));
    }

    private void checkCall(Q request) {
        if (request == null) {
            throw Failures.nullMessage("request", this);
        }
        ensureOpen();
    }

    private R serve(Q request, @Nullable Request outer) {
        return serve(Txn.required("call"), () -> handler.handle(request), outer);
    }

    private <T extends @Nullable Object> T serve(Txn txn, Callable<T> work, @Nullable Request outer) {
        try {
            return new Request(this, txn, outer).serve(work, null);
        } catch (RuntimeException | Error unchecked) {
            if (txn.verdict() != null) {
                txn.ensureLive(); // the handler wrapped the signal
            }
            throw unchecked;
        } catch (Exception checked) {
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

    /** Where the server's work runs when it does not run on its caller's thread. */
    public Executor executor() {
        String name = profile.name();
        if (profile.executor() != null) {
            return profile.executor();
        }
        return name == null ? Threads.workers() : task -> Threads.workers().execute(() -> runAs(name, task));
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
    protected void sendStable(Q message) {
        if (!oneWayRequests().post(message)) {
            freeRoom();
            throw refusal();
        }
    }

    /** A one-way request has no use before it is stable, so it waits with its sender. */
    @Override
    protected Effect tentativeSend(Txn txn, Q message) {
        GroupMember.of(txn);
        return new Effect() {
            private boolean refused;

            @Override
            public void undo() {
                freeRoom();
            }

            @Override
            public void publish() {
                refused = !oneWayRequests().post(message);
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

    /** Closes, and if {@code wait} is set, waits for the one-way messages that were accepted. */
    public void close(boolean wait) {
        close();
        OneWayRequests<Q> accepted;
        synchronized (admission) {
            accepted = oneWayRequests;
        }
        if (accepted != null) {
            accepted.close(wait);
        }
    }

    @Override
    protected boolean isFreedByRollbackOf(Descriptor consumer) {
        ServerTransaction open = admission.open;
        return open != null && open.owner == consumer && !open.isOneWay;
    }
}
