package io.transactors.internal.rerun;

import io.transactors.internal.events.Tally;
import io.transactors.internal.support.Deadline;
import org.jspecify.annotations.Nullable;

/** The options of a block. */
public record Settings(
        @Nullable String name,
        long timeoutNanos,
        int maxAttempts,
        boolean eager,
        @Nullable Tally tally) {
    public static final Settings DEFAULT = new Settings(null, Deadline.NEVER, Integer.MAX_VALUE, false, null);

    public Settings withName(String newName) {
        return new Settings(newName, timeoutNanos, maxAttempts, eager, Tally.named(newName));
    }

    public Settings withTimeout(long nanos) {
        return new Settings(name, nanos, maxAttempts, eager, tally);
    }

    public Settings withMaxAttempts(int n) {
        return new Settings(name, timeoutNanos, n, eager, tally);
    }

    public Settings withEager() {
        return new Settings(name, timeoutNanos, maxAttempts, true, tally);
    }

    /** The block as a message names it. */
    public String describe() {
        return name == null ? "a block" : "block '" + name + "'";
    }
}
