package io.transactors.durable.faults;

import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/** What the threads of one run record and share. */
final class History {
    final Queue<Block> blocks = new ConcurrentLinkedQueue<>();
    final Queue<String> problems = new ConcurrentLinkedQueue<>();
    final AtomicLong entries = new AtomicLong();
    final AtomicInteger clients = new AtomicInteger();
    final long seed;

    private final Map<String, Integer> counts = new TreeMap<>();

    History(long seed) {
        this.seed = seed;
    }

    synchronized int count(String event) {
        return counts.merge(event, 1, Integer::sum);
    }

    synchronized int countOf(String event) {
        return counts.getOrDefault(event, 0);
    }

    synchronized List<String> counts() {
        return counts.entrySet().stream()
                .map(count -> count.getKey() + ": " + count.getValue())
                .toList();
    }
}
