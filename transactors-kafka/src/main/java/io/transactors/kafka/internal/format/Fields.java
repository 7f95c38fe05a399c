package io.transactors.kafka.internal.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Writes a record's fields in order. Numbers are big-endian. */
public final class Fields {
    /** The stored format's version. */
    public static final byte FORMAT = 1;

    static final byte MAGIC = 'T';

    private ByteBuffer buffer = ByteBuffer.allocate(48);

    /** Begins a record that says what it is. */
    static Fields marked(char kind) {
        return new Fields().tag((char) MAGIC).tag((char) FORMAT).tag(kind);
    }

    /** The kind of a marked record, or 0 if it has another format. */
    static char kindOf(ByteBuffer record) {
        boolean ours = record.get() == MAGIC && record.get() == FORMAT;
        return ours ? (char) record.get() : 0;
    }

    public Fields tag(char tag) {
        room(1).put((byte) tag);
        return this;
    }

    public Fields number(long number) {
        room(Long.BYTES).putLong(number);
        return this;
    }

    /** Bytes after their count, which is -1 for null. */
    public Fields counted(byte @Nullable [] bytes) {
        room(Integer.BYTES).putInt(bytes == null ? -1 : bytes.length);
        return bytes == null ? this : rest(bytes);
    }

    public Fields text(@Nullable String text) {
        return counted(text == null ? null : text.getBytes(UTF_8));
    }

    /** Bytes that run to the record's end. */
    public Fields rest(byte[] bytes) {
        room(bytes.length).put(bytes);
        return this;
    }

    public byte[] bytes() {
        return Arrays.copyOf(buffer.array(), buffer.position());
    }

    private ByteBuffer room(int more) {
        if (buffer.remaining() < more) {
            buffer = ByteBuffer.allocate(buffer.position() + more + 32).put(buffer.flip());
        }
        return buffer;
    }

    static byte @Nullable [] readCounted(ByteBuffer record) {
        int count = record.getInt();
        if (count > record.remaining()) {
            throw new BufferUnderflowException();
        }
        return count < 0 ? null : read(record, count);
    }

    public static byte[] readRequired(ByteBuffer record) {
        byte[] bytes = readCounted(record);
        if (bytes == null) {
            throw new BufferUnderflowException();
        }
        return bytes;
    }

    static @Nullable String readText(ByteBuffer record) {
        byte[] bytes = readCounted(record);
        return bytes == null ? null : new String(bytes, UTF_8);
    }

    public static byte[] readRest(ByteBuffer record) {
        return read(record, record.remaining());
    }

    private static byte[] read(ByteBuffer record, int count) {
        byte[] bytes = new byte[count];
        record.get(bytes);
        return bytes;
    }
}
