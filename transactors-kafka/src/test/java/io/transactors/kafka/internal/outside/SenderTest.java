package io.transactors.kafka.internal.outside;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.durable.contract.Fixture;
import io.transactors.internal.events.StoreTally;
import io.transactors.internal.support.Deadline;
import io.transactors.stm.ClosedException;
import io.transactors.stm.CommitFailedException;
import io.transactors.stm.OutcomeUnknownException;
import io.transactors.stm.TransactionInterruptedException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.clients.producer.MockProducer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.ProducerFencedException;
import org.apache.kafka.common.errors.RecordTooLargeException;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What a block is told when its transaction fails at each step. The producers are Kafka's mocks. */
class SenderTest extends Fixture {
    private final List<String> committed = new CopyOnWriteArrayList<>();
    private final Queue<Runnable> atFlush = new ConcurrentLinkedQueue<>();
    private final Queue<Runnable> atCommit = new ConcurrentLinkedQueue<>();
    private final AtomicBoolean kafkaSaysAborted = new AtomicBoolean();
    private final AtomicInteger producers = new AtomicInteger();
    private final StoreTally tally = new StoreTally("mock");
    private final Sender sender = new Sender(Scripted::new, kafkaSaysAborted::get, tally);

    private final class Scripted extends MockProducer<byte[], byte[]> {
        private final List<String> open = new ArrayList<>();

        Scripted() {
            super(true, null, new ByteArraySerializer(), new ByteArraySerializer());
            producers.incrementAndGet();
        }

        @Override
        public synchronized Future<RecordMetadata> send(ProducerRecord<byte[], byte[]> record) {
            String text = new String(record.value(), UTF_8);
            open.add(text);
            return text.equals("too large")
                    ? CompletableFuture.failedFuture(new RecordTooLargeException(text))
                    : super.send(record);
        }

        @Override
        public synchronized void flush() {
            Optional.ofNullable(atFlush.poll()).ifPresent(Runnable::run);
        }

        @Override
        public void commitTransaction() {
            Optional.ofNullable(atCommit.poll()).ifPresent(Runnable::run);
            super.commitTransaction();
            committed.addAll(open);
            open.clear();
        }

        @Override
        public void abortTransaction() {
            committed.add("aborted by the sender");
        }
    }

    @BeforeEach
    void startSender() {
        sender.start();
    }

    @AfterEach
    void closeSender() {
        release();
        sender.close(1000);
    }

    private void send(String text) {
        send(text, Deadline.NEVER);
    }

    private void send(String text, long deadline) {
        sender.commit(List.of(new ProducerRecord<>("topic", 0, null, text.getBytes(UTF_8))), null, deadline);
    }

    private Task<Boolean> queue(String text) throws Exception {
        Task<Boolean> task = startAction(() -> send(text));
        await(() -> task.thread.getState() == Thread.State.TIMED_WAITING);
        return task;
    }

    private static Runnable throwing(RuntimeException failure) {
        return () -> {
            throw failure;
        };
    }

    private Gate holdFirstCommit() throws Exception {
        Gate gate = new Gate();
        atCommit.add(gate::pass);
        Task<Boolean> unused = queue("first");
        gate.reached.await();
        return gate;
    }

    @Test
    void aCommitThatTimedOutIsAskedForAgainAndNeverAbortedOrResent() {
        atCommit.addAll(Collections.nCopies(3, throwing(new TimeoutException())));
        send("a");
        assertThat(committed).containsExactly("a");
        assertThat(producers).hasValue(1);
    }

    @Test
    void aFailureBeforeTheCommitIsNoFailureOfTheBlock() {
        atFlush.add(throwing(new ProducerFencedException("paused")));
        send("a");
        assertThat(committed).containsExactly("a");
        assertThat(producers).hasValue(2);
    }

    @Test
    void aFencedCommitIsResentOnlyIfKafkaSaysThatItWasAborted() {
        atCommit.add(throwing(new ProducerFencedException("paused")));
        assertThatThrownBy(() -> send("unknown")).isInstanceOf(OutcomeUnknownException.class);
        kafkaSaysAborted.set(true);
        atCommit.add(throwing(new KafkaException("anything else")));
        assertThatThrownBy(() -> send("unknown too")).isInstanceOf(OutcomeUnknownException.class);
        atCommit.add(throwing(new ProducerFencedException("paused")));
        send("resent");
        assertThat(committed).containsExactly("resent");
    }

    @Test
    void concurrentBlocksShareATransaction() throws Exception {
        Gate gate = holdFirstCommit();
        List<Task<Boolean>> blocks = List.of(queue("a"), queue("b"), queue("c"));
        gate.open.countDown();
        for (Task<Boolean> block : blocks) {
            block.get();
        }
        assertThat(committed).containsExactly("first", "a", "b", "c");
        assertThat(tally.commits.sum()).isEqualTo(2);
    }

    @Test
    void aBlockThatKafkaRefusesFailsAlone() throws Exception {
        Gate gate = holdFirstCommit();
        List<Task<Boolean>> blocks = List.of(queue("a"), queue("too large"), queue("c"));
        gate.open.countDown();
        assertThat(blocks.get(1).failure()).isInstanceOf(CommitFailedException.class);
        blocks.get(2).get();
        assertThat(committed).containsExactly("first", "a", "c");
    }

    @Test
    void interruptedAlwaysMeansNotCommitted() throws Exception {
        Gate gate = new Gate();
        atCommit.add(gate::pass);
        Task<Boolean> committing = start(() -> {
            send("committing");
            return Thread.interrupted();
        });
        gate.reached.await();
        Task<Boolean> queued = queue("queued");
        committing.thread.interrupt();
        queued.thread.interrupt();
        assertThat(queued.failure()).isInstanceOf(TransactionInterruptedException.class);
        gate.open.countDown();
        assertThat(committing.get()).isTrue();
        send("last");
        assertThat(committed).containsExactly("committing", "last");
    }

    @Test
    void aBlockThatHasGivenUpIsNotSentLater() throws Exception {
        Gate gate = holdFirstCommit();
        assertThatThrownBy(() -> send("late", Deadline.now())).isInstanceOf(OutcomeUnknownException.class);
        gate.open.countDown();
        send("next");
        assertThat(committed).containsExactly("first", "next");
    }

    @Test
    void closeLeavesACommitUnderWayUnknownAndSendsNoMore() throws Exception {
        Gate gate = new Gate();
        atCommit.add(gate::pass);
        Task<Boolean> committing = queue("committing");
        gate.reached.await();
        Task<Boolean> queued = queue("queued");
        sender.close(50);
        assertThat(committing.failure()).isInstanceOf(OutcomeUnknownException.class);
        assertThat(queued.failure()).isInstanceOf(ClosedException.class);
        assertThatThrownBy(() -> send("after")).isInstanceOf(ClosedException.class);
        assertThat(committed).isEmpty();
    }
}
