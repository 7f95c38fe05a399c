package io.transactors.sync;

import io.transactors.internal.mailbox.Meeting;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Lets a fixed number of parties wait for each other. It can be used again, also within one block, and by any threads.
 *
 * <p>The blocks that pass together commit as one group. If one rolls back, the others run again and wait anew; a party
 * that fails, times out or is interrupted is not counted.
 *
 * <p>A party's next block starts only when the whole group has committed, and a wait outside a block is a block of its own.
 * So a block that waits twice needs partners that wait twice in one block too, or other partners for the second time.
 */
public final class Barrier {
    private final Meeting<Boolean> meeting;

    /** A barrier that opens for each {@code parties} arrivals. */
    public Barrier(int parties) {
        this(null, parties);
    }

    private Barrier(@Nullable String name, int parties) {
        meeting = Meeting.of("barrier", name, parties);
    }

    /** A barrier with a name for warnings and errors. */
    public static Barrier named(String name, int parties) {
        return new Barrier(Objects.requireNonNull(name, "name"), parties);
    }

    /** Waits until enough parties have arrived. The block keeps its servers meanwhile, so meet first and call afterwards. */
    public void await() {
        meeting.meet(true);
    }
}
