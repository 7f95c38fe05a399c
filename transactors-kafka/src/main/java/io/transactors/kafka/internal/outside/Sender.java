package io.transactors.kafka.internal.outside;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.transactors.durable.internal.common.Joins;
import io.transactors.durable.internal.form.Texts;
import io.transactors.internal.events.StoreTally;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Wait;
import io.transactors.stm.ClosedException;
import io.transactors.stm.CommitFailedException;
import io.transactors.stm.OutcomeUnknownException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.common.InvalidRecordException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.InterruptException;
import org.apache.kafka.common.errors.InvalidProducerEpochException;
import org.apache.kafka.common.errors.InvalidTxnStateException;
import org.apache.kafka.common.errors.ProducerFencedException;
import org.apache.kafka.common.errors.RecordTooLargeException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.UnsupportedVersionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Commits blocks' records, in the order in which they came and many blocks to a transaction.
 *
 * <p>A transaction that fails before its commit is asked for can never commit, so its records are sent again. Once the
 * commit has been asked for, it is never aborted, and is sent again only if Kafka says that it has aborted it.
 */
public final class Sender {
    private static final Logger LOG = LoggerFactory.getLogger("io.transactors.durable");
    private static final long MOST_BYTES_A_TRANSACTION = 4 << 20;
    private static final long PAUSE_AFTER_FAILURE_MILLIS = 100;
    private static final long LOOK_AT_DEADLINE_NANOS = MILLISECONDS.toNanos(20);

    /** One block's records. */
    private static final class Parcel {
        final List<ProducerRecord<byte[], byte[]>> records;
        final long bytes;
        final CountDownLatch settled = new CountDownLatch(1);

        /** Written before {@code settled} opens. */
        @Nullable
        Supplier<RuntimeException> failure;

        // Guarded by the queue.
        boolean givenUp;
        boolean goesAlone;

        Parcel(List<ProducerRecord<byte[], byte[]>> records) {
            this.records = records;
            this.bytes = records.stream()
                    .mapToLong(record -> record.value().length + 100L)
                    .sum();
        }
    }

    private final Supplier<Producer<byte[], byte[]>> producers;
    private final BooleanSupplier isAborted;
    private final StoreTally tally;
    private final Thread thread = new Thread(this::work, "transactors-kafka-sender");
    private final Deque<Parcel> queue = new ArrayDeque<>();

    /** Guarded by the queue. */
    private boolean closing;

    private volatile boolean stopped;
    private volatile @Nullable Producer<byte[], byte[]> producer;
    private volatile @Nullable Throwable trouble;

    /**
     * @param producers all with one transactional id, so that each ends the transaction that the one before left open
     * @param isAborted asks Kafka about that id's latest transaction
     */
    public Sender(Supplier<Producer<byte[], byte[]>> producers, BooleanSupplier isAborted, StoreTally tally) {
        this.producers = producers;
        this.isAborted = isAborted;
        this.tally = tally;
        thread.setDaemon(true);
    }

    public void start() {
        thread.start();
    }

    /** Returns once the records are committed. An interrupt or the block's deadline counts only while they still queue. */
    public void commit(List<ProducerRecord<byte[], byte[]>> records, @Nullable Txn txn, long deadline) {
        if (Thread.currentThread().isInterrupted()) {
            throw Wait.interrupted(txn, this);
        }
        Parcel parcel = new Parcel(records);
        synchronized (queue) {
            if (closing) {
                throw closed();
            }
            queue.add(parcel);
            queue.notifyAll();
        }
        await(parcel, txn, deadline);
        if (parcel.failure != null) {
            throw parcel.failure.get();
        }
    }

    private void await(Parcel parcel, @Nullable Txn txn, long deadline) {
        boolean interrupted = false;
        try {
            while (true) {
                try {
                    if (parcel.settled.await(LOOK_AT_DEADLINE_NANOS, NANOSECONDS)) {
                        return;
                    }
                } catch (InterruptedException interrupt) {
                    interrupted = true;
                }
                synchronized (queue) {
                    if (interrupted && queue.remove(parcel)) {
                        throw Wait.interrupted(txn, this);
                    }
                    if (txn != null && Deadline.hasPassed(txn.deadline()) && queue.remove(parcel)) {
                        throw Wait.timedOut(txn, this);
                    }
                    if (Deadline.hasPassed(deadline) && parcel.settled.getCount() > 0) {
                        parcel.givenUp = true;
                        queue.remove(parcel);
                        throw unknown("Kafka did not confirm it within outcomeTimeout", trouble);
                    }
                }
            }
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private void work() {
        try {
            while (awaitWork()) {
                List<Parcel> batch = List.of();
                try {
                    Producer<byte[], byte[]> connected = connect();
                    batch = take();
                    if (!batch.isEmpty()) {
                        write(connected, batch);
                        decide(connected, batch);
                    }
                } catch (RuntimeException notCommitted) {
                    recover(batch, notCommitted);
                }
            }
        } finally {
            disconnect();
            synchronized (queue) {
                closing = true;
                settle(queue, this::closed);
                queue.clear();
            }
        }
    }

    private boolean awaitWork() {
        synchronized (queue) {
            try {
                while (queue.isEmpty() && !closing) {
                    queue.wait();
                }
            } catch (InterruptedException stop) {
                return false;
            }
            return !queue.isEmpty() && !stopped;
        }
    }

    private Producer<byte[], byte[]> connect() {
        Producer<byte[], byte[]> connected = producer;
        if (connected == null) {
            connected = producers.get();
            producer = connected;
            connected.initTransactions();
        }
        return connected;
    }

    private void disconnect() {
        Producer<byte[], byte[]> old = producer;
        producer = null;
        if (old != null) {
            try {
                old.close(Duration.ZERO);
            } catch (KafkaException failure) {
                LOG.debug("A producer of {} did not close cleanly.", tally.name(), failure);
            }
        }
    }

    private List<Parcel> take() {
        List<Parcel> batch = new ArrayList<>();
        synchronized (queue) {
            long bytes = 0;
            for (Parcel next = queue.peek(); next != null; next = queue.peek()) {
                bytes += next.bytes;
                if (!batch.isEmpty() && (batch.get(0).goesAlone || bytes > MOST_BYTES_A_TRANSACTION)) {
                    break;
                }
                batch.add(queue.remove());
            }
        }
        return batch;
    }

    private static void write(Producer<byte[], byte[]> producer, List<Parcel> batch) {
        producer.beginTransaction();
        List<Future<?>> writes = new ArrayList<>();
        batch.forEach(parcel -> parcel.records.forEach(record -> writes.add(producer.send(record))));
        producer.flush();
        try {
            for (Future<?> write : writes) {
                write.get();
            }
        } catch (ExecutionException failure) {
            throw new KafkaException(failure.getCause());
        } catch (InterruptedException stop) {
            throw new InterruptException(stop);
        }
    }

    /** Settles the batch, or throws if it is known not to have committed. */
    private void decide(Producer<byte[], byte[]> connected, List<Parcel> batch) {
        try {
            commitPatiently(connected);
        } catch (RuntimeException failure) {
            tally.cutCommits.add(batch.size());
            if (!stopped && isFencing(failure) && isAborted.getAsBoolean()) {
                throw failure; // it was open for too long, as when this JVM was paused
            }
            disconnect();
            settle(batch, () -> unknown(stopped ? "the store was closed meanwhile" : "its commit failed", failure));
            return;
        }
        trouble = null;
        tally.commits.increment();
        tally.blocks.add(batch.size());
        settle(batch, null);
    }

    private void commitPatiently(Producer<byte[], byte[]> connected) {
        while (true) {
            try {
                connected.commitTransaction();
                return;
            } catch (TimeoutException maybeCommitted) {
                trouble = maybeCommitted;
                if (stopped) {
                    throw maybeCommitted;
                }
            }
        }
    }

    private static boolean isFencing(Throwable failure) {
        return Texts.causes(failure).stream()
                .anyMatch(cause -> cause instanceof ProducerFencedException
                        || cause instanceof InvalidProducerEpochException
                        || cause instanceof InvalidTxnStateException);
    }

    /** Whether the same records would fail again. */
    private static boolean isRefusal(Throwable failure) {
        return Texts.causes(failure).stream()
                .anyMatch(cause -> cause instanceof AuthorizationException
                        || cause instanceof AuthenticationException
                        || cause instanceof RecordTooLargeException
                        || cause instanceof InvalidRecordException
                        || cause instanceof ConfigException
                        || cause instanceof UnsupportedVersionException);
    }

    private void recover(List<Parcel> batch, RuntimeException failure) {
        if (trouble == null && !stopped) {
            LOG.warn("A transaction of {} has not committed: {}", tally.name(), Texts.quoted(Texts.describe(failure)));
        }
        trouble = failure;
        disconnect();
        boolean refused = isRefusal(failure);
        if (refused && batch.size() <= 1) {
            // With no batch, it is the producer that is refused, and so the next block in any case.
            settle(
                    batch.isEmpty() ? take() : batch,
                    () -> new CommitFailedException(
                            "Kafka refused a block's requests, and none was committed: " + Texts.describe(failure),
                            failure));
        } else {
            putBack(batch, refused);
        }
        LockSupport.parkNanos(MILLISECONDS.toNanos(PAUSE_AFTER_FAILURE_MILLIS));
        if (!batch.isEmpty() && !stopped) {
            try {
                connect(); // which aborts the open transaction, for which all readers wait
            } catch (RuntimeException stillAway) {
                disconnect();
            }
        }
    }

    private void putBack(List<Parcel> batch, boolean oneByOne) {
        synchronized (queue) {
            for (int i = batch.size() - 1; i >= 0; i--) {
                Parcel parcel = batch.get(i);
                parcel.goesAlone = oneByOne;
                if (!parcel.givenUp) {
                    queue.addFirst(parcel);
                }
            }
        }
    }

    private static void settle(Collection<Parcel> parcels, @Nullable Supplier<RuntimeException> failure) {
        for (Parcel parcel : parcels) {
            parcel.failure = failure;
            parcel.settled.countDown();
        }
    }

    private ClosedException closed() {
        return new ClosedException("The " + tally.name() + " is closed. Nothing was sent.");
    }

    private OutcomeUnknownException unknown(String reason, @Nullable Throwable cause) {
        return new OutcomeUnknownException(
                "What was sent to " + tally.name() + " may take effect or not, since " + reason
                        + ". If it does, all of it does, and once.",
                cause);
    }

    /** Commits what is queued, for up to {@code millis}. */
    public void close(long millis) {
        synchronized (queue) {
            closing = true;
            queue.notifyAll();
        }
        Joins.uninterruptibly(thread, millis);
        stopped = true;
        thread.interrupt();
        Joins.uninterruptibly(thread, millis);
    }

    @Override
    public String toString() {
        return tally.name();
    }
}
