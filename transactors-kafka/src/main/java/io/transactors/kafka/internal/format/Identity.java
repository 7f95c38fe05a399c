package io.transactors.kafka.internal.format;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.transactors.durable.internal.form.Texts;
import java.util.List;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A record of the store topic. The first gives the id and the partition count, and any may raise the format. */
public record Identity(String id, int partitions) {
    private static final Pattern FORMAT = Pattern.compile("format=(\\d{1,9})(?: .*)?", Pattern.DOTALL);
    private static final Pattern FIRST =
            Pattern.compile("format=1 id=([0-9a-f]{32}) partitions=([1-9]\\d{0,8})(?: .*)?");

    public static Identity random(int partitions) {
        return new Identity(UUID.randomUUID().toString().replace("-", ""), partitions);
    }

    public byte[] value() {
        return ("format=" + Fields.FORMAT + " id=" + id + " partitions=" + partitions).getBytes(UTF_8);
    }

    /** {@code records} are all those of {@code topic}, and at least one. */
    public static Identity read(String topic, List<String> records) {
        for (String record : records) {
            Matcher format = FORMAT.matcher(record);
            if (format.matches() && Integer.parseInt(format.group(1)) > Fields.FORMAT) {
                throw new NewerFormatException("The store in " + topic + " has format '" + format.group(1)
                        + "', and this library knows format " + Fields.FORMAT);
            }
        }
        Matcher first = FIRST.matcher(records.get(0));
        if (!first.matches()) {
            throw new IllegalStateException("The topic " + topic + " is no store's: it begins with "
                    + Texts.quoted(records.get(0)) + ". Choose another application.id.");
        }
        return new Identity(first.group(1), Integer.parseInt(first.group(2)));
    }
}
