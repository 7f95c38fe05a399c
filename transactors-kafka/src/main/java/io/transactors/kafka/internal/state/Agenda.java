package io.transactors.kafka.internal.state;

import io.transactors.kafka.internal.format.Fields;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/** Names in the order of their times. Only adding and removing work off the stream thread. */
public final class Agenda {
    public static final long NEVER = Long.MAX_VALUE;

    private static final int MOST_AT_ONCE = 500;
    private static final int NAME_AT = 1 + Long.BYTES;

    private final Draft draft;
    private final char tag;

    /** No entry is earlier. It spares most scans, and lets the others skip what has been deleted. */
    private long earliest;

    Agenda(Draft draft, char tag) {
        this.draft = draft;
        this.tag = tag;
        refresh(0);
    }

    void add(long time, byte[] name) {
        draft.put(keyOf(time, name), new byte[0]);
        earliest = Math.min(earliest, time);
    }

    void remove(long time, byte[] name) {
        draft.put(keyOf(time, name), null);
    }

    /** A time before which nothing is due. It is exact if it is no later than {@code now}. */
    public long refresh(long now) {
        if (earliest <= now) {
            List<byte[]> first = scan(keyOf(earliest, new byte[0]), 1);
            earliest = first.isEmpty() ? NEVER : timeIn(first.get(0));
        }
        return earliest;
    }

    /** The first few names that are due. */
    public List<byte[]> due(long now) {
        if (refresh(now) > now) {
            return List.of();
        }
        return scan(keyOf(earliest, new byte[0]), MOST_AT_ONCE).stream()
                .filter(key -> timeIn(key) <= now)
                .map(Agenda::nameIn)
                .toList();
    }

    /** The first few names after {@code name} that are never due. */
    public List<byte[]> neverDueAfter(byte[] name) {
        return scan(keyOf(NEVER, Arrays.copyOf(name, name.length + 1)), MOST_AT_ONCE).stream()
                .map(Agenda::nameIn)
                .toList();
    }

    private List<byte[]> scan(byte[] from, int most) {
        return draft.keys(from, new byte[] {(byte) tag, (byte) 0x80}, most);
    }

    private byte[] keyOf(long time, byte[] name) {
        return new Fields().tag(tag).number(time).rest(name).bytes();
    }

    private static long timeIn(byte[] key) {
        return ByteBuffer.wrap(key).getLong(1);
    }

    private static byte[] nameIn(byte[] key) {
        return Arrays.copyOfRange(key, NAME_AT, key.length);
    }
}
