package io.transactors.internal.events;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The counts of all blocks with one name. */
public final class Tally {
    /** Names made from data would otherwise fill the heap. */
    private static final int MOST_KEYS = 1000;

    private static final String OTHERS = "(others)";
    private static final Map<String, Tally> BY_NAME = new ConcurrentHashMap<>();
    private static final List<BiConsumer<String, Tally>> WATCHERS = new CopyOnWriteArrayList<>();

    private final LongAdder commits = new LongAdder();
    private final Map<String, LongAdder> rollbacks = new ConcurrentHashMap<>();
    private final Map<Integer, LongAdder> groupSizes = new ConcurrentHashMap<>();
    private final Map<String, LongAdder> conflicts = new ConcurrentHashMap<>();

    private Tally() {}

    public static Tally named(String name) {
        String key = bounded(BY_NAME, name);
        Tally known = BY_NAME.get(key);
        if (known != null) {
            return known;
        }
        Tally added = BY_NAME.computeIfAbsent(key, absent -> new Tally());
        WATCHERS.forEach(watcher -> watcher.accept(key, added));
        return added;
    }

    /** Shows {@code watcher} each name at least once, those to come too, until the result is run. */
    public static Runnable watch(BiConsumer<String, Tally> watcher) {
        WATCHERS.add(watcher);
        all().forEach(watcher);
        return () -> WATCHERS.remove(watcher);
    }

    private static String bounded(Map<String, ?> map, String key) {
        return map.size() < MOST_KEYS || map.containsKey(key) ? key : OTHERS;
    }

    public static Map<String, Tally> all() {
        return new TreeMap<>(BY_NAME);
    }

    public void countCommit() {
        commits.increment();
    }

    public void countGroup(int size) {
        count(groupSizes, size);
    }

    public void countRollback(String cause, @Nullable Object ref) {
        count(rollbacks, cause);
        if (ref != null) {
            count(conflicts, bounded(conflicts, ref.toString()));
        }
    }

    private static <K> void count(Map<K, LongAdder> counts, K key) {
        counts.computeIfAbsent(key, absent -> new LongAdder()).increment();
    }

    public long commits() {
        return commits.sum();
    }

    public Map<String, Long> rollbacks() {
        return sums(rollbacks);
    }

    public Map<Integer, Long> groupSizes() {
        return sums(groupSizes);
    }

    public Map<String, Long> conflicts() {
        return sums(conflicts);
    }

    private static <K> Map<K, Long> sums(Map<K, LongAdder> counts) {
        Map<K, Long> sums = new TreeMap<>();
        counts.forEach((key, count) -> sums.put(key, count.sum()));
        return sums;
    }
}
