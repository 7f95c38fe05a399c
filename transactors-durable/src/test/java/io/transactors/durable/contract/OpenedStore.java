package io.transactors.durable.contract;

import io.transactors.durable.FailedRequest;
import java.util.List;

/** What all stores offer. */
public interface OpenedStore extends AutoCloseable {
    long backlog();

    List<FailedRequest> deadLetters(int most);

    void redeliver(FailedRequest letter);

    void discard(FailedRequest letter);

    @Override
    void close();
}
