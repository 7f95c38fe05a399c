package io.transactors.internal.block;

import io.transactors.internal.support.Log;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.Txn;
import java.util.function.Consumer;

/** Users' hooks, as effects. */
public final class Hooks {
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
                runLogged(hook, "An afterCommit hook threw. The commit stands.");
            }
        });
    }

    public static void afterRollback(Txn txn, Runnable hook) {
        txn.perform(new Effect() {
            @Override
            public void afterRollback() {
                runLogged(hook, "An afterRollback hook threw.");
            }
        });
    }

    private static void runLogged(Runnable hook, String complaint) {
        try {
            hook.run();
        } catch (Throwable failure) {
            Log.get().error(complaint, failure);
        }
    }
}
