package io.transactors.kafka.internal.state;

import io.transactors.durable.internal.form.Key;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The states that a partition has used last. It ends with the partition's processor, and so with any transaction that is
 * lost. Streams' own cache keeps its keys sorted, which costs as much as reading RocksDB.
 */
final class StateCache {
    private static final int BYTES_AN_ENTRY = 120;

    private final Map<Key, byte[]> states = new LinkedHashMap<>(16, 0.75f, true);
    private final long mostBytes;
    private long bytes;

    StateCache(long mostBytes) {
        this.mostBytes = mostBytes;
    }

    byte @Nullable [] get(Key key) {
        return states.get(key);
    }

    /** Null forgets the key. Returns {@code json}. */
    byte @Nullable [] put(Key key, byte @Nullable [] json) {
        bytes += size(key, json) - size(key, json == null ? states.remove(key) : states.put(key, json));
        while (bytes > mostBytes) {
            Map.Entry<Key, byte[]> eldest = states.entrySet().iterator().next();
            bytes -= size(eldest.getKey(), states.remove(eldest.getKey()));
        }
        return json;
    }

    private static long size(Key key, byte @Nullable [] json) {
        return json == null ? 0 : (long) BYTES_AN_ENTRY + key.bytes().length + json.length;
    }
}
