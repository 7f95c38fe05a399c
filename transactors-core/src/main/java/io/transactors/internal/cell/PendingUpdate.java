package io.transactors.internal.cell;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The updates that wait for one cell, newest first. Immutable, so a savepoint keeps just the pointer. */
public final class PendingUpdate {
    public final Update update;

    /** The block that gets the exception if the update throws during a group's commit. Null if it cannot throw. */
    public final @Nullable Object author;

    private final @Nullable PendingUpdate earlier;

    private PendingUpdate(Update update, @Nullable Object author, @Nullable PendingUpdate earlier) {
        this.update = update;
        this.author = author;
        this.earlier = earlier;
    }

    public static PendingUpdate append(@Nullable PendingUpdate list, Update update, @Nullable Object author) {
        if (list != null) {
            Update both = list.update.absorb(update);
            if (both != null) {
                return new PendingUpdate(both, author, list.earlier);
            }
        }
        return new PendingUpdate(update, author, list);
    }

    boolean isArithmetic() {
        return earlier == null && update.isArithmetic();
    }

    public List<PendingUpdate> oldestFirst() {
        if (earlier == null) {
            return List.of(this);
        }
        List<PendingUpdate> all = new ArrayList<>();
        for (PendingUpdate node = this; node != null; node = node.earlier) {
            all.add(node);
        }
        Collections.reverse(all);
        return all;
    }
}
