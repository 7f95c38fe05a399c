package io.transactors.durable.internal.commit;

import static java.util.Objects.requireNonNull;

import io.transactors.durable.internal.form.Key;
import io.transactors.durable.internal.handling.Version;
import io.transactors.durable.internal.lane.Chore;
import io.transactors.durable.internal.lane.Link;
import io.transactors.durable.internal.sql.Tables;
import io.transactors.internal.txn.Retry;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The blocks that sleep in {@code retry} on stored states. This JVM's commits wake them, and a poll finds others'. */
final class Sleepers {
    private final StateCache cache;
    private final Chore polling;

    // Guarded by this.
    private final Map<Key, Set<Sleeper>> byKey = new HashMap<>();
    private final Set<Key> unchecked = new HashSet<>();
    private boolean closed;

    Sleepers(Link link, StateCache cache) {
        this.cache = cache;
        this.polling = new Chore(link.reader(), this::poll);
    }

    Retry.Source on(Map<Key, Version> reads) {
        return new Sleeper(reads);
    }

    void changed(Map<Key, Version> states) {
        wakeAll(disagreeingWith(states));
    }

    private synchronized List<Sleeper> disagreeingWith(Map<Key, Version> states) {
        if (byKey.isEmpty()) {
            return List.of();
        }
        List<Sleeper> found = new ArrayList<>();
        states.forEach((key, version) -> {
            for (Sleeper sleeper : byKey.getOrDefault(key, Set.of())) {
                if (requireNonNull(sleeper.reads.get(key)).stamp() != version.stamp()) {
                    found.add(sleeper);
                }
            }
        });
        return found;
    }

    /** Outside the monitor, since a listener may stop listening. */
    private static void wakeAll(List<Sleeper> sleepers) {
        sleepers.forEach(Sleeper::wake);
    }

    void tick() {
        synchronized (this) {
            if (!unchecked.addAll(byKey.keySet()) && unchecked.isEmpty()) {
                return;
            }
        }
        polling.request();
    }

    private void poll(Tables tables) throws SQLException {
        List<Key> keys;
        synchronized (this) {
            keys = List.copyOf(unchecked);
            unchecked.clear();
        }
        if (!keys.isEmpty()) {
            Map<Key, Version> stamps = tables.loadStamps(keys);
            stamps.forEach((key, stored) -> {
                Version cached = cache.newest(key);
                if (cached != null && cached.stamp() != stored.stamp()) {
                    cache.forget(List.of(key));
                }
            });
            changed(stamps);
        }
    }

    void close() {
        List<Sleeper> all;
        synchronized (this) {
            closed = true;
            all = byKey.values().stream().flatMap(Set::stream).toList();
        }
        wakeAll(all);
    }

    private final class Sleeper implements Retry.Source {
        final Map<Key, Version> reads;
        private volatile boolean changed;
        private volatile Runnable listener = () -> {};

        Sleeper(Map<Key, Version> reads) {
            this.reads = reads;
        }

        void wake() {
            changed = true;
            listener.run();
        }

        @Override
        public boolean hasChanged() {
            return changed;
        }

        /** The states may have been stale when they were read, or changed since, so they are looked up at once. */
        @Override
        public void listen(Runnable newListener) {
            listener = newListener;
            synchronized (Sleepers.this) {
                changed |= closed;
                reads.keySet()
                        .forEach(key -> byKey.computeIfAbsent(key, absent -> new HashSet<>())
                                .add(this));
                unchecked.addAll(reads.keySet());
            }
            polling.request();
        }

        @Override
        public void unlisten(Runnable oldListener) {
            synchronized (Sleepers.this) {
                for (Key key : reads.keySet()) {
                    byKey.computeIfPresent(
                            key, (same, sleepers) -> sleepers.remove(this) && sleepers.isEmpty() ? null : sleepers);
                }
            }
        }

        @Override
        public String toString() {
            return reads.keySet().iterator().next().toString();
        }
    }
}
