package io.transactors.sync;

import io.transactors.internal.mailbox.Meeting;
import java.util.List;
import java.util.Objects;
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
        this(null, parties);
    }

    private Rendezvous(@Nullable String name, int parties) {
        meeting = Meeting.of("rendezvous", name, parties);
    }

    /** A rendezvous with a name for warnings and errors. */
    public static <T extends @Nullable Object> Rendezvous<T> named(String name, int parties) {
        return new Rendezvous<>(Objects.requireNonNull(name, "name"), parties);
    }

    /** Waits for the other parties and returns their values in the order they arrived. The list cannot be changed. */
    public List<T> swap(T mine) {
        return meeting.meet(mine);
    }
}
