package io.transactors.kafka.internal.format;

import java.nio.BufferUnderflowException;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A record of the reply topic: the handler's failure if it failed, or else its reply's JSON unless that is null. */
@SuppressWarnings("ArrayRecordComponent") // never compared
public record Reply(byte @Nullable [] json, @Nullable String failure) {
    public static Reply failed(String failure) {
        return new Reply(null, failure);
    }

    public byte[] value() {
        return Fields.marked('a').counted(json).text(failure).bytes();
    }

    /** Null if it is of another format. */
    public static @Nullable Reply read(byte[] value) {
        try {
            ByteBuffer fields = ByteBuffer.wrap(value);
            return Fields.kindOf(fields) == 'a' ? new Reply(Fields.readCounted(fields), Fields.readText(fields)) : null;
        } catch (BufferUnderflowException cutShort) {
            return null;
        }
    }
}
