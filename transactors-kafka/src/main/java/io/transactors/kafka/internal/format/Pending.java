package io.transactors.kafka.internal.format;

import io.transactors.durable.internal.form.Key;
import io.transactors.durable.internal.handling.Change;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * A request that has left the topic and is not yet handled.
 *
 * @param origin the id that it had first, before any redelivery
 * @param timerName the name of the timer that it is, if it is one
 */
public record Pending(long id, long origin, @Nullable String timerName, Message.Request request) {
    public Key key() {
        return request.key();
    }

    public Change.@Nullable Timer timer() {
        return timerName == null ? null : new Change.Timer(key(), timerName);
    }

    public byte[] value() {
        return new Fields()
                .number(id)
                .number(origin)
                .text(timerName)
                .counted(request.address())
                .rest(request.value())
                .bytes();
    }

    public static Pending read(byte[] value) {
        ByteBuffer fields = ByteBuffer.wrap(value);
        return new Pending(fields.getLong(), fields.getLong(), Fields.readText(fields), (Message.Request)
                Message.read(Fields.readCounted(fields), Fields.readRest(fields)));
    }
}
