package io.transactors.spring.internal.transaction;

import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.Txn;
import java.util.ArrayDeque;
import java.util.Objects;
import java.util.Queue;

/**
 * Steps that follow all of a run's {@code beforeCommit} hooks, which may still change entities. They share one effect, since
 * two would give way to each other for ever.
 */
final class LastSteps implements Effect {
    private final Txn txn;
    private final Queue<Runnable> steps = new ArrayDeque<>(1);
    private int effectsIfLast;

    private LastSteps(Txn txn) {
        this.txn = txn;
    }

    /** Called on the run's own thread, and behind no savepoint. */
    static void add(Txn txn, Runnable step) {
        LastSteps last =
                (LastSteps) txn.shared().attachments().computeIfAbsent(LastSteps.class, key -> new LastSteps(txn));
        last.steps.add(step);
        if (last.steps.size() == 1) {
            last.moveToEnd();
        }
    }

    private void moveToEnd() {
        txn.perform(this);
        effectsIfLast = effects();
    }

    private int effects() {
        return Objects.requireNonNull(txn.effects()).size();
    }

    @Override
    public void beforeCommit() {
        while (!steps.isEmpty()) {
            if (effects() > effectsIfLast) {
                moveToEnd();
                return;
            }
            steps.element().run();
            steps.remove();
        }
    }
}
