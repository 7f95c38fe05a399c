package io.transactors.sync;

import io.transactors.internal.mailbox.Meeting;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A {@link Barrier} at which the parties exchange values.
 *
 * @param <T> the type of the values, which may be null
 */
public final class Rendezvous<T extends @Nullable Object> {
    private final Meeting<T> meeting;

    /** A rendezvous that takes place for each {@code parties} arrivals. */
    public Rendezvous(int parties) {
        meeting = Meeting.of("rendezvous", parties);
    }

    /** Waits for the other parties and returns their values in the order they arrived. The list cannot be changed. */
    public List<T> swap(T mine) {
        return meeting.meet(mine);
    }
}
