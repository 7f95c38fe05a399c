package io.transactors.durable.internal.form;

import io.transactors.durable.internal.form.CodecTest.Box;
import io.transactors.durable.internal.form.CodecTest.Colour;
import io.transactors.durable.internal.form.CodecTest.Nested;
import io.transactors.durable.internal.form.CodecTest.Nothing;
import io.transactors.durable.internal.form.CodecTest.Numbers;
import io.transactors.durable.internal.form.CodecTest.Text;
import io.transactors.durable.internal.form.CodecTest.Times;
import io.transactors.durable.internal.form.CodecTest.Value;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import java.time.Period;
import java.time.ZoneId;
import java.time.ZonedDateTime;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Seeded values of every kind that the stored form takes. */
final class Dice {
    private static final List<String> ZONES = List.of("UTC", "Z", "+05:45", "Europe/Berlin", "America/St_Johns");

    private final Random random;

    Dice(long seed) {
        random = new Random(seed);
    }

    Value value(int depth) {
        return switch (random.nextInt(depth > 0 ? 7 : 5)) {
            case 0 -> colour();
            case 1 -> new Nothing();
            case 2 -> numbers();
            case 3 ->
                new Text(
                        orNull(text()),
                        orNull(new UUID(number(), number())),
                        Optional.ofNullable(orNull(text())),
                        orNull(colour()));
            case 4 -> times();
            default -> nested(depth - 1);
        };
    }

    private Value numbers() {
        double[] doubles = {
            0, -0.0, Double.NaN, Double.NEGATIVE_INFINITY, Double.MIN_VALUE, Double.longBitsToDouble(random.nextLong())
        };
        return new Numbers(
                (byte) number(),
                (short) number(),
                (int) number(),
                number(),
                (float) doubles[random.nextInt(6)],
                doubles[random.nextInt(6)],
                (char) number(),
                random.nextBoolean(),
                orNull(number()),
                orNull(BigDecimal.valueOf(number(), random.nextInt(40) - 20)),
                orNull(BigInteger.valueOf(number()).pow(3)));
    }

    private Value times() {
        Instant instant = Instant.ofEpochSecond(number() % 400_000_000_000L, random.nextInt(1_000_000_000));
        ZonedDateTime zoned = instant.atZone(ZoneId.of(ZONES.get(random.nextInt(ZONES.size()))));
        return new Times(
                orNull(instant),
                Duration.ofNanos(number()),
                zoned.toLocalDate(),
                zoned.toLocalDateTime(),
                zoned,
                zoned.toOffsetDateTime(),
                Period.of(random.nextInt(9), -random.nextInt(20), 0),
                zoned.getZone());
    }

    private Value nested(int depth) {
        Map<String, Value> byText = new HashMap<>();
        some(this::text).forEach(key -> byText.put(key, orNull(value(depth))));
        Map<Long, List<String>> byNumber = new TreeMap<>();
        some(this::number).forEach(key -> byNumber.put(key, some(this::text)));
        return new Nested(
                orNull(value(depth)),
                orNull(some(() -> orNull(value(depth)))),
                Set.copyOf(some(this::colour)),
                byText,
                byNumber,
                new Box<>(orNull(value(depth))));
    }

    private Colour colour() {
        return random.nextBoolean() ? Colour.RED : Colour.GREEN;
    }

    private long number() {
        long[] numbers = {0, -1, Long.MIN_VALUE, Long.MAX_VALUE, random.nextLong(), random.nextInt(1000)};
        return numbers[random.nextInt(numbers.length)];
    }

    private String text() {
        List<String> pieces = List.of(
                "\0", "\"", "\\", "@type", "\n", "\ud83d\ude00", "\u00e9", "null", "" + (char) random.nextInt(0xd800));
        return String.join("", some(() -> pieces.get(random.nextInt(pieces.size()))));
    }

    private <T> List<T> some(Supplier<T> maker) {
        return Stream.generate(maker).limit(random.nextInt(4)).toList();
    }

    private <T> T orNull(T value) {
        return random.nextInt(4) == 0 ? null : value;
    }
}
