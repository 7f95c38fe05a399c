package io.transactors.internal.merging;

import io.transactors.internal.block.Blocks;
import io.transactors.internal.rerun.Settings;
import io.transactors.internal.txn.Txn;
import io.transactors.stm.Block;
import org.jspecify.annotations.Nullable;

/** A block whose runs read mergeable objects from a {@link Snapshot}. In all else it is an ordinary block. */
public final class Eventually {
    private static final Object SNAPSHOT = new Object();

    private Eventually() {}

    public static <T extends @Nullable Object, X extends Exception> T call(Block<T, X> body) throws X {
        if (Txn.current() != null) {
            return Blocks.call(Settings.DEFAULT, body); // the outermost block decides how reads work
        }
        return Blocks.call(Settings.DEFAULT, () -> runOnSnapshot(Txn.required("eventually"), body));
    }

    /** Null in an atomic block, and in a handler, whose transaction is atomic whoever calls it. */
    static @Nullable Snapshot snapshotOf(Txn txn) {
        return txn.reentry() == null && txn.fork() == null ? (Snapshot) txn.attachment(SNAPSHOT) : null;
    }

    private static <T extends @Nullable Object, X extends Exception> T runOnSnapshot(Txn txn, Block<T, X> body)
            throws X {
        Snapshot snapshot = new Snapshot();
        txn.shared().attachments().put(SNAPSHOT, snapshot);
        txn.performLasting(snapshot);
        try {
            return body.run();
        } finally {
            if (txn.effects() == null) {
                snapshot.close(); // no hook can read it, so the run's own commit need preserve nothing for it
            }
        }
    }
}
