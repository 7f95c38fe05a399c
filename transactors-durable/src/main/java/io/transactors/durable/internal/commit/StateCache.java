package io.transactors.durable.internal.commit;

import io.transactors.durable.internal.form.Key;
import io.transactors.durable.internal.handling.Version;
import io.transactors.internal.events.StoreTally;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The newest states that this JVM knows of: those on their way to the database, and the most recently used others. */
final class StateCache {
    private static final int BYTES_PER_ENTRY = 160;

    private final long mostBytes;
    private final StoreTally tally;
    private final Map<Key, Version> queued = new HashMap<>();
    private final LinkedHashMap<Key, Version> settled = new LinkedHashMap<>(16, 0.75f, true);
    private long bytes;

    StateCache(long mostBytes, StoreTally tally) {
        this.mostBytes = mostBytes;
        this.tally = tally;
    }

    synchronized @Nullable Version newest(Key key) {
        Version version = queued.get(key);
        return version == null ? settled.get(key) : version;
    }

    /** Whether nothing is known against these reads. */
    synchronized boolean agreesWith(Map<Key, Version> reads) {
        for (Map.Entry<Key, Version> read : reads.entrySet()) {
            Version newest = newest(read.getKey());
            if (read.getValue().isLost()
                    || (newest != null && newest.stamp() != read.getValue().stamp())) {
                return false;
            }
        }
        return true;
    }

    synchronized boolean anyQueued(Set<Key> keys) {
        for (Key key : keys) {
            if (queued.containsKey(key)) {
                return true;
            }
        }
        return false;
    }

    synchronized void queued(Map<Key, Version> states) {
        queued.putAll(states);
    }

    synchronized void committed(Map<Key, Version> states) {
        states.forEach((key, version) -> {
            queued.remove(key, version);
            put(key, version);
        });
    }

    synchronized void lost(Map<Key, Version> states) {
        states.forEach((key, version) -> {
            version.markLost();
            queued.remove(key, version);
        });
    }

    /** What is cached already is at least as new, since a commit may have ended while these were read. */
    synchronized void loaded(Map<Key, Version> states) {
        states.forEach((key, version) -> {
            boolean isWhole = version.bytes() != null || version.stamp() == Version.ABSENT;
            if (isWhole && !settled.containsKey(key)) {
                put(key, version);
            }
        });
    }

    synchronized void forget(Collection<Key> keys) {
        keys.forEach(key -> account(key, settled.remove(key), -1));
    }

    private void put(Key key, Version version) {
        account(key, settled.put(key, version), -1);
        account(key, version, 1);
        while (bytes > mostBytes) {
            Key eldest = settled.keySet().iterator().next();
            account(eldest, settled.remove(eldest), -1);
        }
    }

    private void account(Key key, @Nullable Version version, int sign) {
        if (version != null) {
            long change = sign * ((long) BYTES_PER_ENTRY + key.bytes().length + version.size());
            bytes += change;
            tally.cachedBytes.add(change);
        }
    }
}
