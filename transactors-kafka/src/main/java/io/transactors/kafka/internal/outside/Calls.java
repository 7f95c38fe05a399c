package io.transactors.kafka.internal.outside;

import static java.util.Objects.requireNonNull;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.transactors.durable.internal.common.Joins;
import io.transactors.durable.internal.form.Key;
import io.transactors.durable.internal.form.Texts;
import io.transactors.durable.internal.handling.KafkaLimits;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.txn.Wait;
import io.transactors.kafka.internal.cluster.ClientSettings;
import io.transactors.kafka.internal.format.Fields;
import io.transactors.kafka.internal.format.Message;
import io.transactors.kafka.internal.format.Reply;
import io.transactors.kafka.internal.format.Topics;
import io.transactors.stm.ClosedException;
import io.transactors.stm.OutcomeUnknownException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.KafkaConsumer;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.utils.Bytes;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sends calls, and reads their committed replies from one partition of the reply topic. It starts with the first call. */
public final class Calls {
    private static final Logger LOG = LoggerFactory.getLogger("io.transactors.durable");
    private static final Duration POLL = Duration.ofSeconds(1);

    private final ClientSettings clients;
    private final Topics topics;
    private final Sender sender;
    private final TopicPartition replies;
    private final UUID caller = UUID.randomUUID();
    private final AtomicLong numbers = new AtomicLong();
    private final Map<Bytes, CompletableFuture<Reply>> waiting = new ConcurrentHashMap<>();

    /** Completed once the reader has its position, so that it misses no reply. */
    private final CompletableFuture<Boolean> listening = new CompletableFuture<>();

    private final Thread thread = new Thread(this::listen, "transactors-kafka-replies");

    /** Guarded by this. */
    private @Nullable KafkaConsumer<byte[], byte[]> reader;

    private volatile boolean closed;
    private volatile @Nullable KafkaException trouble;

    public Calls(ClientSettings clients, Topics topics, Sender sender) {
        this.clients = clients;
        this.topics = topics;
        this.sender = sender;
        replies =
                new TopicPartition(topics.replies(), ThreadLocalRandom.current().nextInt(topics.partitions()));
        thread.setDaemon(true);
    }

    public byte @Nullable [] call(Key key, String partition, byte[] request, long deadline) {
        start();
        Bytes replyKey = Bytes.wrap(new Fields()
                .number(caller.getMostSignificantBits())
                .number(caller.getLeastSignificantBits())
                .number(numbers.incrementAndGet())
                .bytes());
        CompletableFuture<Reply> answer = new CompletableFuture<>();
        waiting.put(replyKey, answer);
        try {
            awaitListening(key, deadline);
            Message call = new Message.Call(key, replies.partition(), replyKey.get(), request);
            sender.commit(List.of(topics.request(topics.numberOf(partition), call)), null, deadline);
            Reply reply = awaitReply(key, answer, deadline);
            if (reply.failure() != null) {
                throw KafkaLimits.callFailed(key, reply.failure());
            }
            return reply.json();
        } finally {
            waiting.remove(replyKey);
        }
    }

    private synchronized void start() {
        if (reader == null && !closed) {
            reader = clients.newReader("replies", Map.of("auto.offset.reset", "earliest", "fetch.min.bytes", 1));
            thread.start();
        }
    }

    private void awaitListening(Key key, long deadline) {
        try {
            listening.get(deadline - Deadline.now(), NANOSECONDS);
        } catch (InterruptedException interrupt) {
            Thread.currentThread().interrupt();
            throw Wait.interrupted(null, key);
        } catch (ExecutionException | TimeoutException failure) {
            if (!closed) {
                throw unknown(key, "no answer came within outcomeTimeout", trouble);
            }
        }
        if (closed) {
            throw new ClosedException("The " + sender + " is closed. Nothing was sent.");
        }
    }

    private Reply awaitReply(Key key, CompletableFuture<Reply> answer, long deadline) {
        try {
            return answer.get(deadline - Deadline.now(), NANOSECONDS);
        } catch (InterruptedException interrupt) {
            Thread.currentThread().interrupt();
            throw unknown(key, "its thread was interrupted after it was sent", interrupt);
        } catch (ExecutionException failure) {
            throw unknown(key, "its reply cannot be had", failure.getCause());
        } catch (TimeoutException silence) {
            throw unknown(key, "no answer came within outcomeTimeout. Is any JVM handling requests?", trouble);
        }
    }

    private static OutcomeUnknownException unknown(Key key, String reason, @Nullable Throwable cause) {
        return new OutcomeUnknownException(
                "A call to " + key + " may take effect once or not at all: " + reason, cause);
    }

    private void listen() {
        KafkaConsumer<byte[], byte[]> own;
        synchronized (this) {
            own = requireNonNull(reader);
        }
        try {
            own.assign(List.of(replies));
            own.seekToEnd(List.of(replies));
            while (!closed) {
                poll(own);
            }
        } finally {
            own.close(CloseOptions.timeout(Duration.ZERO));
        }
    }

    private void poll(KafkaConsumer<byte[], byte[]> own) {
        try {
            if (!listening.isDone()) {
                own.position(replies);
                listening.complete(true);
            }
            own.poll(POLL).forEach(this::deliver);
            trouble = null;
        } catch (KafkaException failure) {
            if (!closed) {
                if (trouble == null) {
                    LOG.warn("Cannot read the replies of {}: {}", sender, Texts.quoted(Texts.describe(failure)));
                }
                trouble = failure;
                LockSupport.parkNanos(POLL.toNanos());
            }
        }
    }

    private void deliver(ConsumerRecord<byte[], byte[]> record) {
        CompletableFuture<Reply> answer = record.key() == null ? null : waiting.get(Bytes.wrap(record.key()));
        if (answer != null && record.value() != null) {
            Reply reply = Reply.read(record.value());
            if (reply == null) {
                answer.completeExceptionally(new IllegalStateException("The reply has a newer format."));
            } else {
                answer.complete(reply);
            }
        }
    }

    /** Gives calls under way up to {@code millis} for their replies. */
    public void close(long millis) {
        long deadline = Deadline.after(MILLISECONDS.toNanos(millis));
        while (!waiting.isEmpty() && !Deadline.hasPassed(deadline)) {
            LockSupport.parkNanos(MILLISECONDS.toNanos(10));
        }
        synchronized (this) {
            closed = true;
            if (reader != null) {
                reader.wakeup();
            }
        }
        ClosedException reason = new ClosedException("The " + sender + " was closed meanwhile.");
        listening.completeExceptionally(reason);
        waiting.values().forEach(answer -> answer.completeExceptionally(reason));
        Joins.uninterruptibly(thread, 2 * POLL.toMillis());
    }
}
