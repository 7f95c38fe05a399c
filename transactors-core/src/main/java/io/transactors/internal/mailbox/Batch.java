package io.transactors.internal.mailbox;

import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.Relatives;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The messages that a mailbox's latest run has received. Used by whoever owns the mailbox.
 *
 * <p>A batch is <em>cut</em> by letting a timed receive come back empty. That lets the block commit what it has when the
 * mailbox closes, and makes it take the suspects of a failure one at a time.
 */
final class Batch<M> {
    /** A run that polls this often is waiting for another message rather than filling a batch. */
    private static final int MOST_CUTS = 100;

    private static final int MOST_KEPT_ROOM = 64;

    private List<Envelope<M>> taken = List.of();
    private boolean canBeCut;
    private int cuts;

    private boolean hasAskedLate;

    /** Set by a run that met a cut with {@code retry}, until a run commits. */
    private boolean needsMore;

    void beginRun() {
        forget();
        cuts = 0;
        hasAskedLate = false;
    }

    /** Returns true once in a run. */
    boolean noteLateAsk() {
        boolean isFirst = !hasAskedLate;
        hasAskedLate = true;
        return isFirst;
    }

    void add(Envelope<M> envelope, boolean byTimedReceive) {
        canBeCut |= byTimedReceive && !taken.isEmpty();
        taken = taken instanceof ArrayList ? taken : new ArrayList<>(2);
        taken.add(envelope);
    }

    void onCommitted() {
        forget();
        needsMore = false;
    }

    void forget() {
        canBeCut = false;
        if (taken.size() > MOST_KEPT_ROOM) {
            taken = List.of();
        } else if (!taken.isEmpty()) {
            taken.clear();
        }
    }

    boolean canBeCut() {
        return canBeCut;
    }

    /** After a rollback, what is back in the mailbox. A reply is not: its sender was rolled back with the one who asked. */
    List<Envelope<M>> takePutBack() {
        List<Envelope<M>> back = taken.stream()
                .filter(envelope -> !envelope.isInvalid() && !envelope.taken)
                .distinct()
                .toList();
        forget();
        return back;
    }

    /** Cuts the batch if it has begun with a suspect, and {@code next} would be just one more message of it. */
    boolean cutsBefore(Envelope<M> next, @Nullable Predicate<? super M> wanted, Descriptor run) {
        Envelope<M> first = taken.isEmpty() ? null : taken.get(0);
        M message = first == null || !first.isSuspect || !first.taken ? null : first.message;
        return message != null
                && (wanted == null || wanted.test(message))
                && !Relatives.dependsOn(next.sender(), asker -> asker == run)
                && cut();
    }

    /** Cuts the batch if the run has work to lose, or would leave some undone. */
    boolean cutsAtClose(boolean leavesWork) {
        return (leavesWork || taken.stream().anyMatch(envelope -> envelope.taken && !envelope.mayBeReply)) && cut();
    }

    private boolean cut() {
        return !needsMore && ++cuts <= MOST_CUTS;
    }

    /** For a run that retries. Returns whether it was cut, and so must run again at once, uncut. */
    boolean undoCut() {
        needsMore |= cuts > 0;
        return cuts > 0;
    }
}
