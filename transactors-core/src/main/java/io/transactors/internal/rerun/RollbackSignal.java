package io.transactors.internal.rerun;

import io.transactors.internal.txn.Txn;

/** Unwinds a run that cannot go on. The verdict itself is kept in the {@link Txn}, so catching this changes nothing. */
public final class RollbackSignal extends Error {
    private static final long serialVersionUID = 1L;

    @SuppressWarnings("StaticAssignmentOfThrowable") // it has no stack trace, cause or suppressed exceptions
    public static final RollbackSignal INSTANCE = new RollbackSignal();

    private RollbackSignal() {
        super(
                "This run of the block is being rolled back. Do not catch this error; the block will run again.",
                null,
                false,
                false);
    }
}
