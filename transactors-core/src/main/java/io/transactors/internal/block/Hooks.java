package io.transactors.internal.block;

import io.transactors.internal.support.Log;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.ThreadState;
import io.transactors.internal.txn.Txn;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;

/** Users' hooks, as effects. */
public final class Hooks {
    /** How deep hooks nest, through the blocks that they run, before the next ones are deferred to spare the stack. */
    private static final int MOST_NESTED = 32;

    private Hooks() {}

    public static void beforeCommit(Txn txn, Runnable hook) {
        Consumer<Runnable> reentry = txn.reentry();
        txn.perform(new Effect() {
            @Override
            public void beforeCommit() {
                if (reentry == null) {
                    hook.run();
                } else {
                    reentry.accept(hook);
                }
            }
        });
    }

    public static void afterCommit(Txn txn, Runnable hook) {
        txn.perform(new Effect() {
            @Override
            public void afterCommit() {
                runOrDefer(hook, "An afterCommit hook threw. The commit stands.");
            }
        });
    }

    public static void afterRollback(Txn txn, Runnable hook) {
        txn.perform(new Effect() {
            @Override
            public void afterRollback() {
                runOrDefer(hook, "An afterRollback hook threw.");
            }
        });
    }

    private static void runOrDefer(Runnable hook, String complaint) {
        ThreadState thread = ThreadState.ofThisThread();
        if (thread.deferredHooks != null) {
            thread.deferredHooks.add(() -> runLogged(hook, complaint));
            return;
        }
        thread.hookDepth++;
        try {
            if (thread.hookDepth < MOST_NESTED) {
                runLogged(hook, complaint);
            } else {
                runWithDeferred(thread, () -> runLogged(hook, complaint));
            }
        } finally {
            thread.hookDepth--;
            thread.deferredHooks = null;
        }
    }

    /** Runs {@code first} and all the hooks that it leads to, depth first, without recursion. */
    private static void runWithDeferred(ThreadState thread, Runnable first) {
        Deque<Runnable> due = new ArrayDeque<>();
        Deque<Runnable> deferred = new ArrayDeque<>();
        thread.deferredHooks = deferred;
        for (Runnable next = first; next != null; next = due.poll()) {
            next.run();
            while (!deferred.isEmpty()) {
                due.addFirst(deferred.removeLast());
            }
        }
    }

    private static void runLogged(Runnable hook, String complaint) {
        try {
            hook.run();
        } catch (Throwable failure) {
            Log.get().error(complaint, failure);
        }
    }
}
