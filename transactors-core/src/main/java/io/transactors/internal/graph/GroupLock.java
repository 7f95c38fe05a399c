package io.transactors.internal.graph;

import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The lock of a set of descriptors that have been linked: a node of a union-find forest, whose root's monitor is the
 * lock. It refers to no descriptor, so it keeps none alive.
 */
public final class GroupLock {
    /** The lower rank always joins the higher, so no cycle can form; being random keeps the trees shallow. */
    private final long rank = ThreadLocalRandom.current().nextLong();

    /** Set once, under this node's monitor. */
    private volatile @Nullable GroupLock parent;

    /** The node to lock. Once it is locked, check {@link #isRoot}: it may have joined another meanwhile. */
    public GroupLock root() {
        GroupLock node = this;
        for (GroupLock above = node.parent; above != null; above = node.parent) {
            node = above;
        }
        return node;
    }

    boolean isRoot() {
        return parent == null;
    }

    public <T extends @Nullable Object> T locked(Supplier<T> step) {
        while (true) {
            GroupLock root = root();
            synchronized (root) {
                if (root.isRoot()) {
                    return step.get();
                }
            }
        }
    }

    static void unite(GroupLock first, GroupLock second) {
        while (true) {
            GroupLock a = first.root();
            GroupLock b = second.root();
            if (a == b) {
                return;
            }
            GroupLock lower = a.rank < b.rank ? a : b;
            synchronized (lower) {
                if (lower.isRoot()) {
                    lower.parent = lower == a ? b : a;
                    return;
                }
            }
        }
    }
}
