package io.transactors.durable.internal.delivery;

import io.transactors.durable.internal.form.Key;
import io.transactors.durable.internal.lane.Link;
import io.transactors.durable.internal.sql.Tables;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Goes round the keys that have requests, in their order and a page at a time, so that each gets its turn. */
final class Sweep {
    private static final Logger LOG = LoggerFactory.getLogger("io.transactors.durable");
    private static final Key START = Key.stored(new byte[0]);
    private static final int PAGE = 256;

    private final Link link;
    private final Set<String> servers;
    private final Set<String> unknownServers = new HashSet<>();
    private final ArrayDeque<Key> found = new ArrayDeque<>();

    /** Null between laps. */
    private @Nullable Key position;

    Sweep(Link link, Set<String> servers) {
        this.link = link;
        this.servers = servers;
    }

    boolean isUnderWay() {
        return position != null || !found.isEmpty();
    }

    void beginLap() {
        position = START;
    }

    /** Reads the next page, if the last one is used up. */
    void advance() {
        Key after = position;
        if (after == null || !found.isEmpty()) {
            return;
        }
        List<Tables.Waiting> page = link.reader().call(tables -> tables.waiting(after, PAGE, link.node()));
        for (Tables.Waiting waiting : page) {
            Key key = waiting.key();
            String server = key.server();
            if (servers.contains(server)) {
                position = key;
                if (waiting.available()) {
                    found.add(key);
                }
            } else {
                position = Collections.max(List.of(key, key.afterItsServer()));
                if (unknownServers.add(server)) {
                    LOG.warn("A request to {} is left for another JVM, since this one has no such server.", key);
                }
            }
        }
        if (page.size() < PAGE) {
            position = null;
        }
    }

    @Nullable
    Key poll() {
        return found.poll();
    }
}
