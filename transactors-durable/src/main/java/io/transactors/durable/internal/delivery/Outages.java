package io.transactors.durable.internal.delivery;

import io.transactors.durable.internal.common.Warnings;
import io.transactors.durable.internal.form.Key;
import io.transactors.durable.internal.form.Texts;
import io.transactors.durable.internal.handling.StoredRequest;
import io.transactors.internal.support.Deadline;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * Requests that keep meeting what looks like an outage, though the dispatcher can reach the store. A handler's own
 * mistake, such as a statement kept from an earlier run, looks just so, and must not block its key for ever.
 */
final class Outages {
    private static final int MOST_KEYS = 50_000;

    private record Series(long request, long began, boolean reported) {}

    private final Map<Key, Series> byKey = new LinkedHashMap<>();
    private final Warnings warnings = new Warnings();
    private final long patienceNanos;

    Outages(long patienceNanos) {
        this.patienceNanos = patienceNanos;
    }

    void add(StoredRequest request, Throwable cause) {
        Series series = byKey.get(request.key());
        if (series == null || series.request != request.id()) {
            byKey.put(request.key(), new Series(request.id(), Deadline.now(), false));
        } else if (!series.reported) {
            byKey.put(request.key(), new Series(series.request, series.began, true));
            warnings.warn(
                    "A request to {} keeps failing for want of a database, and its key waits: {}",
                    request.key(),
                    Texts.quoted(Texts.describe(cause)));
        }
        if (byKey.size() > MOST_KEYS) {
            byKey.remove(byKey.keySet().iterator().next());
        }
    }

    boolean hasOutlasted(StoredRequest request) {
        Series series = byKey.get(request.key());
        return series != null
                && series.request == request.id()
                && series.reported
                && Deadline.now() - series.began >= patienceNanos;
    }

    void remove(Key key) {
        byKey.remove(key);
    }

    /** The store itself is out of order. */
    void excuseAll() {
        byKey.clear();
    }
}
