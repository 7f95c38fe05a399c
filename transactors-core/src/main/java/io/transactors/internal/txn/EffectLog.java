package io.transactors.internal.txn;

import io.transactors.stm.Resource;
import java.util.ArrayList;
import java.util.List;

/** The effects of a run in the order they happened. A fork's log is one effect in its caller's. */
public final class EffectLog implements Effect {
    private static final Effect NOTHING = new Effect() {};

    private final List<Effect> effects = new ArrayList<>(4);

    public int size() {
        return effects.size();
    }

    /** Logs first, so that an effect that fails half-way is undone too. */
    void perform(Effect effect) {
        effects.add(effect);
        effect.apply();
    }

    /** Undoes and removes the effects from {@code mark} on, and returns them so that their hooks can run. */
    public EffectLog undoFrom(int mark) {
        List<Effect> tail = effects.subList(mark, effects.size());
        EffectLog undone = new EffectLog();
        undone.effects.addAll(tail);
        for (int i = tail.size() - 1; i >= 0; i--) {
            Effect effect = tail.get(i);
            effect.undo();
            tail.set(i, NOTHING); // should the stack overflow here, the whole run's rollback must not undo it again
        }
        tail.clear();
        return undone;
    }

    @Override
    public void undo() {
        for (int i = effects.size() - 1; i >= 0; i--) {
            effects.get(i).undo();
        }
    }

    @Override
    public void publish() {
        for (int i = 0; i < effects.size(); i++) {
            effects.get(i).publish();
        }
    }

    @Override
    public boolean hasNothingToPublish() {
        for (int i = 0; i < effects.size(); i++) {
            if (!effects.get(i).hasNothingToPublish()) {
                return false;
            }
        }
        return true;
    }

    @Override
    public void committed() {
        for (int i = 0; i < effects.size(); i++) {
            effects.get(i).committed();
        }
    }

    @Override
    public void beforeCommit() {
        for (int i = 0; i < effects.size(); i++) { // a hook may add more
            effects.get(i).beforeCommit();
        }
    }

    @Override
    public void afterCommit() {
        for (int i = 0; i < effects.size(); i++) {
            effects.get(i).afterCommit();
        }
    }

    @Override
    public void afterRollback() {
        for (int i = effects.size() - 1; i >= 0; i--) {
            effects.get(i).afterRollback();
        }
    }

    @Override
    public void beforeSleep(Retry retry) {
        for (int i = 0; i < effects.size(); i++) {
            effects.get(i).beforeSleep(retry);
        }
    }

    @Override
    public void addResourcesTo(List<Resource> resources) {
        for (int i = 0; i < effects.size(); i++) {
            effects.get(i).addResourcesTo(resources);
        }
    }
}
