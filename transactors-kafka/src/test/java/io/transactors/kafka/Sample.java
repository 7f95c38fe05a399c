package io.transactors.kafka;

import io.transactors.kafka.internal.format.Message;
import io.transactors.kafka.internal.format.Topics;
import java.io.ByteArrayOutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;
import org.apache.kafka.clients.producer.ProducerRecord;

/**
 * The committed sample of the stored format, as text: a line for each record, with its topic, partition, offset, key and
 * value. Bytes other than printable ASCII are a percent sign and two hexadecimal digits, and null is a dash.
 */
final class Sample {
    static final Path FILE = Path.of("src/test/resources/format-1/topics.txt");

    private Sample() {}

    /** Loads it into topics that are empty. Offsets that held a transaction's marker get a wake that does nothing. */
    static void load(Topics topics) throws Exception {
        List<ProducerRecord<byte[], byte[]>> records = new ArrayList<>();
        long[] ends = new long[topics.partitions()];
        for (String line : Files.readAllLines(FILE)) {
            String[] fields = line.split(" ", -1);
            String topic = topics.name() + fields[0];
            int partition = Integer.parseInt(fields[1]);
            while (topic.equals(topics.requests()) && ends[partition]++ < Long.parseLong(fields[2])) {
                records.add(topics.request(partition, new Message.Wake(0)));
            }
            records.add(new ProducerRecord<>(topic, partition, bytes(fields[3]), bytes(fields[4])));
        }
        KafkaSite.write(records);
    }

    static List<String> linesOf(KafkaSite site) {
        Topics topics = site.topics;
        return Stream.of(topics.store(), topics.requests(), topics.changelog(), topics.letters(), topics.replies())
                .flatMap(topic -> site.records(topic).stream())
                .map(record -> String.join(
                        " ",
                        record.topic().substring(topics.name().length()),
                        "" + record.partition(),
                        "" + record.offset(),
                        text(record.key()),
                        text(record.value())))
                .toList();
    }

    private static String text(byte[] bytes) {
        if (bytes == null) {
            return "-";
        }
        StringBuilder text = new StringBuilder();
        for (byte one : bytes) {
            text.append(
                    one > ' ' && one < 127 && one != '%'
                            ? "" + (char) one
                            : "%" + HexFormat.of().toHexDigits(one));
        }
        return text.toString();
    }

    private static byte[] bytes(String text) {
        if (text.equals("-")) {
            return null;
        }
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        for (int at = 0; at < text.length(); at += text.charAt(at) == '%' ? 3 : 1) {
            bytes.write(text.charAt(at) == '%' ? HexFormat.fromHexDigits(text, at + 1, at + 3) : text.charAt(at));
        }
        return bytes.toByteArray();
    }
}
