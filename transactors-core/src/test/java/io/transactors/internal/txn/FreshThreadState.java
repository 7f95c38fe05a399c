package io.transactors.internal.txn;

import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.function.Supplier;

/**
 * Runs code as if its thread had never run a block. A model checker replays schedules on pooled threads, and needs each
 * replay to take the same steps, whatever earlier ones left in the thread and whenever the collector runs.
 */
public final class FreshThreadState {
    private FreshThreadState() {}

    public static <T> T call(Supplier<T> code) {
        Object epoch = new Object();
        Txn txn = new Txn(ThreadState.ofThisThread(), new WeakReference<>(epoch));
        install(txn);
        try {
            return code.get();
        } finally {
            Reference.reachabilityFence(epoch);
            Reference.reachabilityFence(txn);
        }
    }

    /** Hidden from the checker, which would otherwise think the transaction shared and try a switch at each field. */
    private static void install(Txn txn) {
        txn.threadState.latest = txn;
    }

    public static void run(Runnable code) {
        call(() -> {
            code.run();
            return null;
        });
    }
}
