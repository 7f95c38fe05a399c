package io.transactors.kafka.internal.outside;

import io.transactors.durable.internal.form.Key;
import io.transactors.durable.internal.handling.Change;
import io.transactors.durable.internal.handling.RunView;
import io.transactors.durable.internal.handling.Version;
import io.transactors.internal.block.Decider;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.txn.Txn;
import io.transactors.kafka.internal.format.Topics;
import io.transactors.stm.Resource;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.clients.producer.ProducerRecord;

/** The sends and timers of one run outside a handler. Their transaction decides the run's commit. */
public final class OutsideRun extends RunView implements Decider {
    private final Sender sender;
    private final Topics topics;
    private final long outcomeNanos;

    /** The thread that commits the group uses this while this run's thread waits for it. */
    private final List<OutsideRun> parts = new ArrayList<>(List.of(this));

    public OutsideRun(Sender sender, Topics topics, long outcomeNanos) {
        this.sender = sender;
        this.topics = topics;
        this.outcomeNanos = outcomeNanos;
    }

    @Override
    protected Version load(Txn txn, Key key) {
        throw new IllegalStateException("Only a handler can read the state of " + key);
    }

    @Override
    public void confirm(Txn txn) {
        // It has read nothing.
    }

    @Override
    protected boolean missedAState() {
        return false;
    }

    @Override
    protected boolean isOutage(Txn txn, Throwable failure) {
        return false;
    }

    public boolean isFor(Sender other) {
        return sender == other;
    }

    /** With those of the runs that it has absorbed. */
    public List<Change> allChanges() {
        return parts.stream().flatMap(part -> part.changes().stream()).toList();
    }

    @Override
    public boolean absorb(Resource other) {
        return other instanceof OutsideRun part && part.isFor(sender) && parts.addAll(part.parts);
    }

    @Override
    public void commit() {
        long now = System.currentTimeMillis();
        List<ProducerRecord<byte[], byte[]>> records = Topics.forDelivery(allChanges()).stream()
                .map(change -> topics.request(change, now))
                .toList();
        if (!records.isEmpty()) {
            sender.commit(records, Txn.current(), Deadline.after(outcomeNanos));
        }
    }

    @Override
    public void rollback() {
        // Nothing leaves this JVM before the commit.
    }

    @Override
    public String toString() {
        return sender.toString();
    }
}
