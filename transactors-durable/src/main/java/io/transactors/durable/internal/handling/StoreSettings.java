package io.transactors.durable.internal.handling;

import static java.util.concurrent.TimeUnit.SECONDS;

import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** The values behind {@code StoreOptions}, which changes a fresh copy and nothing else. */
public final class StoreSettings {
    public List<Due> retryDelays = Stream.of(100, 200, 500, 1200)
            .map(millis -> Due.after(Duration.ofMillis(millis)))
            .toList();
    public Consumer<Letter> onDeadLetter = letter -> {};
    public int handlerThreads = 64;
    public int maxValueBytes = 900_000;
    public long cacheBytes = 32L << 20;
    public String tablePrefix = "transactors_";
    public boolean createsTables = true;
    public boolean listens = true;
    public long outcomeNanos = SECONDS.toNanos(30);
    public long closeNanos = SECONDS.toNanos(10);
    public boolean kafkaLimits;
    public long handlerNanos = SECONDS.toNanos(5);

    /** Each of Kafka's threads has clients of its own, so it takes {@code handlerThreads} only if that was set. */
    public int streamThreads = 1;

    /** Zero unless the user has chosen. */
    public int partitions;

    /** How long one request may meet outages while the store works, before they count as its failures. */
    public long outagePatienceNanos = SECONDS.toNanos(300);

    public StoreSettings copy() {
        StoreSettings copy = new StoreSettings();
        copy.retryDelays = retryDelays;
        copy.onDeadLetter = onDeadLetter;
        copy.handlerThreads = handlerThreads;
        copy.maxValueBytes = maxValueBytes;
        copy.cacheBytes = cacheBytes;
        copy.tablePrefix = tablePrefix;
        copy.createsTables = createsTables;
        copy.listens = listens;
        copy.outcomeNanos = outcomeNanos;
        copy.closeNanos = closeNanos;
        copy.outagePatienceNanos = outagePatienceNanos;
        copy.kafkaLimits = kafkaLimits;
        copy.handlerNanos = handlerNanos;
        copy.streamThreads = streamThreads;
        copy.partitions = partitions;
        return copy;
    }
}
