package io.transactors.durable.internal.store;

import io.transactors.durable.internal.form.Key;
import io.transactors.durable.internal.handling.Change;
import io.transactors.durable.internal.lane.Chore;
import io.transactors.durable.internal.lane.Link;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Tells other JVMs of the requests that this one has stored. If all are to one key it says which, to spare a search. */
final class Announcer {
    private final Chore announcing;

    // Guarded by this.
    private boolean hasNews;
    private @Nullable Key only;

    Announcer(Link link) {
        announcing = new Chore(link.writer(), tables -> tables.announce(link.storeId(), take()));
    }

    void notice(List<Change> changes) {
        for (Change change : changes) {
            if (change instanceof Change.Send send) {
                add(send.key());
            } else if (change instanceof Change.Schedule || change instanceof Change.RemoveLetter) {
                add(null);
            }
        }
    }

    private void add(@Nullable Key key) {
        synchronized (this) {
            only = !hasNews || (key != null && key.equals(only)) ? key : null;
            hasNews = true;
        }
        announcing.request();
    }

    private synchronized @Nullable Key take() {
        hasNews = false;
        return only;
    }
}
