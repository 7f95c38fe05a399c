package io.transactors.kafka.internal.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.transactors.durable.internal.form.Key;
import io.transactors.durable.internal.handling.Letter;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** A dead letter, as the state and the letter topic both hold it. */
@SuppressWarnings("ArrayRecordComponent") // never compared
public record StoredLetter(
        long id, long origin, long failedAt, @Nullable String timerName, Key key, String failure, byte[] body) {
    /** The key in the letter of a damaged record. No server has an empty name. */
    public static final Key NOBODY = Key.of("", "");

    public static byte[] keyOf(long id) {
        return new Fields().tag('L').number(id).bytes();
    }

    public Letter in(String store) {
        return new Letter(store, id, key, new String(body, UTF_8), failure);
    }

    public byte[] value() {
        return Fields.marked('l')
                .number(id)
                .number(origin)
                .number(failedAt)
                .text(timerName)
                .counted(key.bytes())
                .text(failure)
                .rest(body)
                .bytes();
    }

    public static StoredLetter read(byte[] value) {
        ByteBuffer fields = ByteBuffer.wrap(value);
        if (Fields.kindOf(fields) != 'l') {
            throw new NewerFormatException("A dead letter has a newer format than " + Fields.FORMAT);
        }
        return new StoredLetter(
                fields.getLong(),
                fields.getLong(),
                fields.getLong(),
                Fields.readText(fields),
                Key.stored(Fields.readRequired(fields)),
                new String(Fields.readRequired(fields), UTF_8),
                Fields.readRest(fields));
    }
}
