package io.transactors.durable.internal.handling;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.beforeCommit;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.transactors.durable.internal.form.Key;
import io.transactors.durable.internal.form.Texts;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.txn.Txn;
import io.transactors.stm.CallFailedException;
import io.transactors.stm.TransactionInterruptedException;
import org.jspecify.annotations.Nullable;

/** What a store that commits within one partition cannot do. Kafka's store always refuses it, and SQL's if asked to. */
public final class KafkaLimits {
    // What one Kafka transaction writes well within its time limit.
    private static final int MOST_CHANGES = 100_000;
    private static final long MOST_BYTES = 64_000_000;

    private KafkaLimits() {}

    /** The request that a run handles first, and whose partition bounds its calls. */
    record Root(ServerKind<?, ?, ?> kind, Key key) {}

    static void checkCall(RunView view, ServerKind<?, ?, ?> kind, Key target) {
        Root root = view.root;
        if (root == null) {
            throw new IllegalStateException("On Kafka, a block outside a handler cannot call " + target
                    + ", since the call could not be undone with it. Call before or after the block, use send, or move"
                    + " the block into a handler.");
        }
        String own = root.kind.partitionOf(root.key.key());
        String other = kind.partitionOf(target.key());
        if (!own.equals(other)) {
            throw new IllegalStateException("On Kafka, the handler of " + root.key + " in partition "
                    + Texts.quoted(own) + " cannot call " + target + " in partition " + Texts.quoted(other)
                    + ". Use send, or override partition(key) so that both keys have the same one.");
        }
    }

    static void checkChange(Txn txn, RunView view) {
        if (view.count() >= MOST_CHANGES || view.size() > MOST_BYTES) {
            throw new IllegalStateException("On Kafka, one block or request may make 100,000 changes with 64,000,000"
                    + " bytes in all. Spread the work over several.");
        }
        if (view.root == null) {
            beforeCommit(() -> refuseDatabase(txn, null));
        }
    }

    /** Asked when the root's handler has returned. */
    static void checkHandler(Txn txn, Key key, long began, StoreSettings settings) {
        refuseDatabase(txn, key);
        if (Deadline.now() - began > settings.handlerNanos) {
            throw overran(key, settings);
        }
    }

    public static IllegalStateException overran(Key key, StoreSettings settings) {
        return new IllegalStateException("The handler of " + key + " passed its time limit of "
                + NANOSECONDS.toMillis(settings.handlerNanos)
                + " ms. Split the work over several requests, or raise handlerTimeout.");
    }

    static void refuseDatabase(Txn txn, @Nullable Key handled) {
        if (txn.connected() != null) {
            String user = handled == null ? "a block that sends or schedules" : "the handler of " + handled;
            throw new IllegalStateException("On Kafka, " + user + " cannot use Database, since the two cannot commit as"
                    + " one. Keep the data in a durable server's state, or write it from a one-way handler on a plain"
                    + " connection, with self.requestId() to make that safe to repeat.");
        }
    }

    /** Serves a call from outside on this thread, but tells its caller no more than Kafka could. */
    @SuppressWarnings("NullAway") // a block may return null
    public static byte @Nullable [] answerHere(ServerKind<?, ?, ?> kind, Store store, Key key, byte[] request) {
        return atomic(() -> {
            Txn txn = Txn.required("call");
            try {
                return kind.answer(store, key, request);
            } catch (TransactionInterruptedException interrupted) {
                throw interrupted;
            } catch (RuntimeException | Error failure) {
                txn.ensureLive(); // the run's own end is not the handler's failure
                if (store.viewOf(txn).isOutage(txn, failure)) {
                    throw failure;
                }
                throw callFailed(key, Texts.describe(failure));
            }
        });
    }

    public static CallFailedException callFailed(Key key, String failure) {
        return new CallFailedException("A call to " + key + " failed, and was undone: " + failure, null);
    }
}
