package io.transactors.kafka.internal.state;

import io.transactors.kafka.internal.format.StoredLetter;
import io.transactors.kafka.internal.format.Topics;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.jspecify.annotations.Nullable;

/** A partition's dead letters. The state decides what becomes of one, and the letter topic lets any JVM list them. */
public final class Letters {
    private final Draft draft;
    private final Topics topics;
    private final int partition;

    public Letters(Draft draft, Topics topics, int partition) {
        this.draft = draft;
        this.topics = topics;
        this.partition = partition;
    }

    public void add(StoredLetter letter) {
        write(letter.id(), letter.value());
    }

    /** Null if it is not there. */
    public @Nullable StoredLetter remove(long id) {
        byte[] value = draft.get(StoredLetter.keyOf(id));
        if (value == null) {
            return null;
        }
        write(id, null);
        return StoredLetter.read(value);
    }

    private void write(long id, byte @Nullable [] value) {
        draft.put(StoredLetter.keyOf(id), value);
        draft.emit(new ProducerRecord<>(topics.letters(), partition, StoredLetter.keyOf(id), value));
    }
}
