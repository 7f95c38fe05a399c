package io.transactors.internal.graph;

import org.jspecify.annotations.Nullable;

/** A message as the dependency graph sees it. */
public abstract class Tentative {
    /** Null once the message is stable or invalid, so that it keeps no descriptor alive. */
    private volatile @Nullable Descriptor sender;

    private volatile boolean invalid;

    /** The last transaction to take it. Written under the group lock. */
    volatile @Nullable Descriptor user;

    /** The sender's previous message. */
    public @Nullable Tentative earlier;

    protected Tentative(@Nullable Descriptor sender) {
        if (sender != null) { // spares a plain send the volatile store
            this.sender = sender;
        }
    }

    public final @Nullable Descriptor sender() {
        return sender;
    }

    /** All of a sender's messages turn stable at one instant: when its state becomes committed. */
    public final boolean isStable() {
        Descriptor from = sender; // first: invalid is set before sender is cleared
        return (from == null || from.state == State.COMMITTED) && !invalid;
    }

    public final boolean isInvalid() {
        Descriptor from = sender;
        return invalid || (from != null && from.state == State.ABORTED);
    }

    public final void invalidate() {
        invalid = true;
    }

    /** Called once the outcome is known. */
    public final void forgetSender() {
        sender = null;
        user = null;
    }
}
