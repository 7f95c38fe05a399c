package io.transactors.spring.internal.transaction;

import io.transactors.internal.txn.Txn;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.ListableBeanFactory;

/** One transaction's persistence contexts. Each is opened on first use. The defaults are for a program without JPA. */
public interface PersistenceContexts {
    PersistenceContexts NONE = new PersistenceContexts() {};

    /** A manager's persistence units. */
    interface Source {
        Source NONE = new Source() {};

        /** Takes the units from {@code beans}, which until it is {@code complete} may gain more. */
        default void lookIn(ListableBeanFactory beans, boolean complete) {}

        /**
         * Binds contexts to the thread, in place of any that it has.
         *
         * @param callerHasContext whether this is a handler whose caller, on another thread, has one open
         */
        default PersistenceContexts bind(boolean readOnly, boolean callerHasContext) {
            return PersistenceContexts.NONE;
        }
    }

    /** The transaction's method is about to be called. An undo puts back the entities among its arguments. */
    default void beginWith(@Nullable Object[] arguments) {}

    /** How many are open. */
    default int opened() {
        return 0;
    }

    /**
     * A savepoint that began when {@code opened} were open has been undone. Drops the later ones, and keeps the earlier from
     * committing. Returns what is left to do outside the block.
     */
    default Runnable undoTo(int opened) {
        return () -> {};
    }

    default void flush() {}

    default boolean isRollbackOnly() {
        return false;
    }

    /** Throws if a context that is not one of these would lose changes. Spring closes such in {@code beforeCompletion}. */
    default void ensureNoOtherHasChanges() {}

    /**
     * Writes what is pending, or throws if that would not be all of it.
     *
     * @param changesMemory whether the run has written a ref, sent or called, or used a durable server
     * @param runGoesOn whether more of the block follows the transaction
     */
    default void prepare(boolean changesMemory, boolean runGoesOn) {}

    /** Whether {@link #ensureNoChangeIsLost} has anything to look at. */
    default boolean mayLoseChanges() {
        return false;
    }

    /** Throws if an entity has a change that is not stored. Called at the end of {@code run}, on its thread. */
    default void ensureNoChangeIsLost(Txn run) {}

    /** Gives the thread back what it had. */
    default void unbind() {}

    /** Closes them, outside the block. */
    default void complete(boolean committed) {}
}
