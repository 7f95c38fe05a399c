package io.transactors.soak;

import static io.transactors.stm.Stm.afterRollback;

import io.transactors.stm.Stm;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;

/** The account of every message: each is opened before it is sent, and must be settled exactly once. */
final class Ledger {
    enum Fate {
        HANDLED,
        DEAD,

        /** Its send threw, found no room or was rolled back, or its call failed. */
        UNSENT
    }

    enum Kind {
        PLAIN,
        FLAKY,
        POISON,
        SLOW,
        SENDS_FOLLOW_UP,
        SETS_TIMER,
        ASKS_PEER
    }

    record Job(long id, Kind kind) {}

    /** How many workers are inside {@code run()}. No thread count shows those on virtual threads. */
    final AtomicLong running = new AtomicLong();

    private final AtomicLong ids = new AtomicLong();
    private final Map<Job, String> open = new ConcurrentHashMap<>();
    private final Map<String, LongAdder> counts = new ConcurrentHashMap<>();
    private final Queue<AssertionError> violations = new ConcurrentLinkedQueue<>();

    /** A job that is made in a block is unsent if that rolls back. */
    Job open(Kind kind, String route) {
        Job job = new Job(ids.incrementAndGet(), kind);
        if (Stm.inTransaction()) {
            try {
                afterRollback(() -> settle(job, Fate.UNSENT)); // first, since a doomed run ends here with no hook
            } catch (Error signal) {
                count("doomed before a send");
                throw signal;
            }
        }
        open.put(job, route);
        return job;
    }

    void settle(Job job, Fate fate) {
        count(fate.name());
        if (open.remove(job) == null) {
            violate(job + " is " + fate + ", but had been settled before", null);
        }
    }

    void count(String event) {
        counts.computeIfAbsent(event, key -> new LongAdder()).increment();
    }

    void violate(String what, Throwable cause) {
        violations.add(new AssertionError(what, cause));
    }

    int openCount() {
        return open.size();
    }

    Map<String, Long> counts() {
        Map<String, Long> sums = new TreeMap<>();
        counts.forEach((event, count) -> sums.put(event, count.sum()));
        return sums;
    }

    void requireBalanced() {
        AssertionError first = violations.peek();
        if (first != null) {
            throw first;
        }
        if (!open.isEmpty()) {
            throw new AssertionError(open.size() + " messages are neither handled nor dead, such as "
                    + open.entrySet().stream().limit(5).toList());
        }
    }
}
