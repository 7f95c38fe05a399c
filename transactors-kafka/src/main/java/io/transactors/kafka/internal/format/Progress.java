package io.transactors.kafka.internal.format;

import java.nio.ByteBuffer;
import org.apache.kafka.common.utils.Bytes;
import org.jspecify.annotations.Nullable;

/**
 * How far a partition has come. Every transaction that takes requests writes it.
 *
 * @param next the offset after the last record that it has taken
 * @param waiting how many requests wait in its state
 * @param firstTimer no timer is due before this
 * @param ownTimers how many timers its handlers have set in it
 */
public record Progress(long next, long waiting, long firstTimer, long ownTimers) {
    public static final Bytes KEY = Bytes.wrap(new byte[] {'P'});
    public static final Progress NONE = new Progress(0, 0, Long.MAX_VALUE, 0);

    public byte[] value() {
        return Fields.marked('p')
                .number(next)
                .number(waiting)
                .number(firstTimer)
                .number(ownTimers)
                .bytes();
    }

    public static Progress read(byte @Nullable [] value) {
        if (value == null) {
            return NONE;
        }
        ByteBuffer fields = ByteBuffer.wrap(value);
        if (Fields.kindOf(fields) != 'p') {
            throw new NewerFormatException("A partition's state has a newer format than " + Fields.FORMAT);
        }
        return new Progress(fields.getLong(), fields.getLong(), fields.getLong(), fields.getLong());
    }
}
