package io.transactors.kafka.internal.serving;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.internal.events.StoreTally;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.apache.kafka.common.errors.ProducerFencedException;
import org.junit.jupiter.api.Test;

class OpenTransactionTest {
    private final OpenTransaction transaction = new OpenTransaction(new StoreTally("test"));
    private final Runnable action = new AtomicInteger()::incrementAndGet;

    private void work(int partition) {
        transaction.begin(partition);
        transaction.end(partition, List.of(action));
    }

    private void assertRefused() {
        assertThatThrownBy(transaction::checkWhole).isInstanceOf(ProducerFencedException.class);
    }

    @Test
    void aPartitionThatFailedHalfWayOrWasClosedDirtyBarsTheCommitUntilTheAbort() {
        transaction.begin(0);
        assertRefused();
        transaction.closed(0);
        transaction.aborted();
        work(1);
        transaction.checkWhole();
        transaction.closed(1);
        assertRefused();
        transaction.aborted();
        transaction.checkWhole();
        assertThat(transaction.committed()).isEmpty();
    }

    @Test
    void aPartitionWhoseWritesWereAbortedBarsEveryCommitUntilItIsClosed() {
        work(0);
        transaction.aborted();
        work(1);
        assertRefused();
        transaction.closed(0);
        transaction.checkWhole();
        assertThat(transaction.committed()).containsExactly(action);
        transaction.closed(1);
        transaction.checkWhole();
    }
}
