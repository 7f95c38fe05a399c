package io.transactors.kafka.internal.state;

import io.transactors.durable.internal.form.Key;
import io.transactors.kafka.internal.format.Fields;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.utils.Bytes;
import org.apache.kafka.streams.state.KeyValueIterator;
import org.apache.kafka.streams.state.KeyValueStore;
import org.jspecify.annotations.Nullable;

/**
 * A partition's state store, with the writes and records that are yet to be handed to Kafka Streams. Streams takes those
 * only on its own thread, and handlers run on another while that one waits.
 */
public final class Draft {
    private static final long FULL_BYTES = 4 << 20;
    private static final int BYTES_AN_ENTRY = 100;

    private final KeyValueStore<Bytes, byte[]> store;
    private final Consumer<ProducerRecord<byte[], byte[]>> sink;
    private final Map<Bytes, byte @Nullable []> writes = new LinkedHashMap<>();
    private final List<ProducerRecord<byte[], byte[]>> records = new ArrayList<>();
    private long bytes;

    public Draft(KeyValueStore<Bytes, byte[]> store, Consumer<ProducerRecord<byte[], byte[]>> sink) {
        this.store = store;
        this.sink = sink;
    }

    public byte @Nullable [] state(Key key) {
        return get(stateKey(key));
    }

    public void setState(Key key, byte @Nullable [] json) {
        put(stateKey(key), json);
    }

    private static byte[] stateKey(Key key) {
        return new Fields().tag('S').rest(key.bytes()).bytes();
    }

    public byte @Nullable [] get(byte[] key) {
        Bytes wrapped = Bytes.wrap(key);
        byte[] written = writes.get(wrapped);
        return written != null || writes.containsKey(wrapped) ? written : store.get(wrapped);
    }

    /** Null deletes. */
    public void put(byte[] key, byte @Nullable [] value) {
        writes.put(Bytes.wrap(key), value);
        bytes += BYTES_AN_ENTRY + key.length + (value == null ? 0 : value.length);
    }

    public void emit(ProducerRecord<byte[], byte[]> record) {
        records.add(record);
        bytes += BYTES_AN_ENTRY + (record.value() == null ? 0 : record.value().length);
    }

    public boolean isFull() {
        return bytes >= FULL_BYTES;
    }

    /** On the stream thread. */
    public void flush() {
        writes.forEach(store::put);
        records.forEach(sink);
        writes.clear();
        records.clear();
        bytes = 0;
    }

    /** The first keys from {@code from} to {@code to}, both included. On the stream thread. */
    List<byte[]> keys(byte[] from, byte[] to, int most) {
        flush();
        List<byte[]> keys = new ArrayList<>();
        try (KeyValueIterator<Bytes, byte[]> entries = store.range(Bytes.wrap(from), Bytes.wrap(to))) {
            while (keys.size() < most && entries.hasNext()) {
                keys.add(entries.next().key.get());
            }
        }
        return keys;
    }
}
