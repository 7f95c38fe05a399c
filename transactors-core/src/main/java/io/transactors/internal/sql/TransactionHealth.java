package io.transactors.internal.sql;

import io.transactors.internal.sql.dialect.Dialect;
import io.transactors.internal.sql.dialect.SqlStates;
import io.transactors.internal.sql.dialect.SqlText;
import io.transactors.stm.CommitFailedException;
import io.transactors.stm.OutcomeUnknownException;
import java.sql.SQLException;
import org.jspecify.annotations.Nullable;

/**
 * Whether a database transaction can still commit. It is sound, in doubt, or lost. Any failure puts it in doubt, only the
 * database's own proof counts against that, and a lost one stays lost.
 */
final class TransactionHealth {
    /** A batch reports its first failure alone, so a loss during one is most likely a deadlock further on. */
    private static final int RERUNS_FOR_BATCH = 16;

    /** A rerun keeps the deadline that has passed, so it seldom starts the cancelled statement again. */
    private static final int RERUNS_FOR_CANCELLATION = 3;

    private final Dialect dialect;

    /** How many runs of the block have been lost to failures that allow only so many. */
    private final int earlierLosses;

    private boolean inDoubt;
    private boolean mustProveToContinue;
    private int rerunsIfLost;
    private boolean sawCancellation;

    /** Whether a procedure or script has run since the last proof, and so may have committed. */
    private boolean scriptIsUnproven;

    /** Whether the transaction was found gone after a procedure or script, so that its rows may be committed. */
    private boolean endedByScript;

    /** The first failure that no rollback to a savepoint has undone. */
    private @Nullable SQLException firstFailure;

    /** A failure after which nothing may be committed. */
    private @Nullable SQLException fatal;

    /** Kept here as well as in the run, whose verdict is lost if it belongs to a call that timed out. */
    private boolean lostToConflict;

    /** Read without the lease's lock, as the run ends. */
    private volatile boolean lossIsDoubtful;

    TransactionHealth(Dialect dialect, int earlierLosses) {
        this.dialect = dialect;
        this.earlierLosses = earlierLosses;
    }

    /** Something has run that could fail, or end the transaction, out of sight. */
    void doubt() {
        inDoubt = true;
        mustProveToContinue = true;
    }

    void scriptStarts() {
        doubt();
        scriptIsUnproven = true;
    }

    void failed(SQLException failure, SqlText statement, boolean wasCancelled) {
        doubt();
        if (isLost()) {
            return;
        }
        if (firstFailure == null) {
            firstFailure = failure;
        }
        if (statement.isBatch() && dialect.savepointsFailOnlyIfLost()) {
            rerunsIfLost = RERUNS_FOR_BATCH;
        }
        boolean lateCancellation = sawCancellation && !wasCancelled && dialect.mayBeLateCancellation(failure);
        if (SqlStates.endsConnection(failure)) {
            fatal = failure;
        } else {
            int reruns = lateCancellation ? RERUNS_FOR_CANCELLATION : dialect.rerunsFor(failure, statement);
            lostToConflict = reruns > earlierLosses;
            lossIsDoubtful = lostToConflict && reruns != Dialect.UNLIMITED;
        }
    }

    /** A rerun would start again what the user has cancelled, so only the library's own cancellation earns one. */
    void cancelled(boolean byLibrary) {
        doubt(); // a driver may hide the failure
        sawCancellation = true;
        if (byLibrary) {
            rerunsIfLost = Math.max(rerunsIfLost, RERUNS_FOR_CANCELLATION);
        }
    }

    boolean sawCancellation() {
        return sawCancellation;
    }

    void failuresUndone() {
        firstFailure = null;
    }

    /** The database has shown that the transaction is gone, or it cannot be brought in line with memory. */
    void lose(SQLException evidence) {
        if (isLost()) {
            return;
        }
        if (SqlStates.endsConnection(evidence)) {
            fatal = evidence;
        } else if (scriptIsUnproven && dialect.rerunsFor(evidence, SqlText.NONE) == Dialect.UNLIMITED) {
            lostToConflict = true; // the proof has read the rest of the script's streamed results
        } else if (scriptIsUnproven && !SqlStates.isAborted(evidence)) {
            endedByScript = true;
            fatal = evidence;
        } else if (rerunsIfLost > earlierLosses && !dialect.abortsOnFailure()) {
            lostToConflict = true;
            lossIsDoubtful = true;
        } else {
            fatal = firstFailure == null ? evidence : firstFailure;
        }
    }

    void proveMayContinue() {
        if (mustProveToContinue && !isLost()) {
            mustProveToContinue = false;
            try {
                dialect.proveMayContinue();
                scriptIsUnproven = false;
            } catch (SQLException evidence) {
                lose(evidence);
            }
        }
    }

    void proveMayCommit() {
        proveMayContinue();
        if (inDoubt && !isLost()) {
            inDoubt = false;
            try {
                dialect.proveMayCommit();
            } catch (SQLException evidence) {
                lose(evidence);
            }
        }
    }

    /** Asks the database, if it has not been asked since the last procedure or script. */
    boolean wasEndedByScript() {
        if (scriptIsUnproven) {
            proveMayContinue();
        }
        return endedByScript;
    }

    boolean isLost() {
        return fatal != null || lostToConflict;
    }

    boolean isLostToConflict() {
        return lostToConflict;
    }

    boolean isLossDoubtful() {
        return lossIsDoubtful;
    }

    void ensureUsable() throws SQLException {
        ensureOutcomeKnown();
        if (isLost()) {
            throw new SQLException(
                    "The block's database transaction is lost, so the block cannot commit: " + fatal,
                    fatal == null ? null : fatal.getSQLState(),
                    fatal);
        }
    }

    /** Throws if the transaction is lost to something other than a conflict. */
    void ensureCommittable() {
        ensureOutcomeKnown();
        if (fatal == null) {
            return;
        }
        if (SqlStates.endsConnection(fatal)) {
            throw refusal("The database's transaction was lost before the block ended", fatal);
        }
        if (dialect.abortsOnFailure()) {
            throw refusal(
                    "The database aborted its transaction when a statement failed. To carry on after a statement"
                            + " that may fail, run it in a nested block and catch the exception outside that",
                    fatal);
        }
        throw refusal("The database's transaction was lost when a statement failed", fatal);
    }

    private void ensureOutcomeKnown() {
        if (endedByScript && fatal != null) {
            throw new OutcomeUnknownException(
                    "A procedure or script that the block ran has ended its database transaction, by a commit or a"
                            + " rollback, so the database's outcome is unknown. Memory is unchanged. Take transaction"
                            + " control out of that SQL: " + fatal,
                    fatal);
        }
    }

    static CommitFailedException refusal(String what, SQLException cause) {
        return new CommitFailedException(what + ". The whole group was rolled back: " + cause, cause);
    }
}
