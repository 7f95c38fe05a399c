package io.transactors.durable.internal.commit;

import static java.util.Objects.requireNonNull;

import io.transactors.durable.internal.form.Key;
import io.transactors.durable.internal.handling.Version;
import io.transactors.durable.internal.lane.Job;
import io.transactors.durable.internal.lane.Link;
import io.transactors.durable.internal.sql.Tables;
import io.transactors.internal.txn.Txn;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Gives runs their states, from the cache or else from the table. */
public final class States {
    final StateCache cache;
    private final Link link;

    States(Link link, long cacheBytes) {
        this.link = link;
        this.cache = new StateCache(cacheBytes, link.tally());
    }

    Version get(Txn txn, Key key) {
        Version cached = cache.newest(key);
        if (cached != null) {
            return cached;
        }
        link.tally().cacheMisses.increment();
        Load load = new Load(key);
        link.reader().enqueue(load);
        link.reader().await(load, txn, txn.deadline());
        return Objects.requireNonNullElse(cache.newest(key), requireNonNull(load.result));
    }

    /** Takes states that were just read on the lane that commits, and so are at least as new as the cached ones. */
    public void replace(Map<Key, Version> read) {
        cache.forget(read.keySet());
        cache.loaded(read);
    }

    void refresh(Txn txn, Set<Key> keys) {
        Refresh refresh = new Refresh(keys);
        link.reader().enqueue(refresh);
        link.reader().await(refresh, txn, txn.deadline());
    }

    private final class Load extends Job {
        final Key key;

        @Nullable
        Version result;

        Load(Key key) {
            this.key = key;
        }

        @Override
        protected Object kind() {
            return Load.class;
        }

        @Override
        protected void run(Tables tables, List<Job> jobs) throws SQLException {
            Set<Key> keys = new HashSet<>();
            jobs.forEach(job -> keys.add(((Load) job).key));
            Map<Key, Version> versions = tables.load(keys, Integer.MAX_VALUE);
            cache.loaded(versions);
            for (Job job : jobs) {
                Load load = (Load) job;
                load.result = versions.get(load.key);
                load.finish();
            }
        }
    }

    private final class Refresh extends Job {
        final Set<Key> keys;

        Refresh(Set<Key> keys) {
            this.keys = keys;
        }

        @Override
        protected Object kind() {
            return Refresh.class;
        }

        @Override
        protected void run(Tables tables, List<Job> jobs) throws SQLException {
            Set<Key> all = new HashSet<>();
            jobs.forEach(job -> all.addAll(((Refresh) job).keys));
            cache.forget(all);
            cache.loaded(tables.loadSmall(all));
            jobs.forEach(job -> ((Refresh) job).finish());
        }
    }
}
