package io.transactors.internal.events;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.LongAdder;

/** The counts of one durable store. {@code StoreStats} says what each means. */
public final class StoreTally {
    private static final List<StoreTally> OPEN = new CopyOnWriteArrayList<>();

    public final LongAdder blocks = new LongAdder();
    public final LongAdder commits = new LongAdder();
    public final LongAdder queries = new LongAdder();
    public final LongAdder conflicts = new LongAdder();
    public final LongAdder cacheMisses = new LongAdder();
    public final LongAdder cachedBytes = new LongAdder();
    public final LongAdder handled = new LongAdder();
    public final LongAdder failedTries = new LongAdder();
    public final LongAdder deadLetters = new LongAdder();
    public final LongAdder notUnderstood = new LongAdder();
    public final LongAdder cutCommits = new LongAdder();
    private final String name;

    public StoreTally(String name) {
        this.name = name;
    }

    public static List<StoreTally> ofOpenStores() {
        return List.copyOf(OPEN);
    }

    public String name() {
        return name;
    }

    public void opened() {
        OPEN.add(this);
    }

    public void closed() {
        OPEN.remove(this);
    }
}
