package io.transactors.internal.group;

import io.transactors.internal.support.Deadline;
import java.util.concurrent.atomic.LongAdder;

/** Time spent in cluster search and collective commit, for the benchmarks. Off unless enabled. */
public final class CommitTimers {
    private static final LongAdder SEARCH = new LongAdder();
    private static final LongAdder COMMIT = new LongAdder();
    private static final long OFF = -1;
    private static volatile boolean enabled;

    private CommitTimers() {}

    public static void enable() {
        enabled = true;
    }

    public static long searchNanos() {
        return SEARCH.sum();
    }

    /** Includes the commits of the group's resources. */
    public static long commitNanos() {
        return COMMIT.sum();
    }

    static long start() {
        return enabled ? Deadline.now() : OFF;
    }

    static void addSearch(long began) {
        if (began != OFF) {
            SEARCH.add(Deadline.now() - began);
        }
    }

    static void addCommit(long began) {
        if (began != OFF) {
            COMMIT.add(Deadline.now() - began);
        }
    }
}
