package io.transactors.kafka.internal.serving;

import io.transactors.durable.internal.common.Warnings;
import io.transactors.durable.internal.form.Key;
import io.transactors.durable.internal.handling.Letter;
import io.transactors.durable.internal.handling.ServerKind;
import io.transactors.durable.internal.handling.Store;
import io.transactors.internal.support.Deadline;
import io.transactors.kafka.internal.format.Topics;
import io.transactors.kafka.internal.outside.Sender;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;

/** What all of a store's partitions in this JVM share. */
public final class Services {
    final Store store;
    final Topics topics;
    final Sender sender;
    final Map<String, ServerKind<?, ?, ?>> kinds;
    final Set<Integer> partitions = ConcurrentHashMap.newKeySet();
    final ExecutorService workers =
            Executors.newCachedThreadPool(work -> new OwnThread(work, "transactors-kafka-handler", true));

    /** Runs the user's listener, so that it holds up no partition. */
    final ExecutorService listeners =
            Executors.newSingleThreadExecutor(work -> new OwnThread(work, "transactors-kafka-listener", false));

    private final Warnings leftKeys = new Warnings();

    /** Once this is set, no handler begins, and one that runs is left when it has passed. */
    volatile long closeDeadline = Deadline.NEVER;

    private final class OwnThread extends Thread {
        final Services owner = Services.this;
        final boolean handles;

        OwnThread(Runnable work, String name, boolean handles) {
            super(work, name);
            this.handles = handles;
            setDaemon(true);
        }
    }

    public Services(Store store, Topics topics, Sender sender, Map<String, ServerKind<?, ?, ?>> kinds) {
        this.store = store;
        this.topics = topics;
        this.sender = sender;
        this.kinds = kinds;
    }

    /** A listener that returns at once and never throws, as a stream thread needs after its commit. */
    public Consumer<Letter> inBackground(Consumer<Letter> listener) {
        return new LetterListener(listener, listeners);
    }

    public boolean ownsCurrentThread() {
        return Thread.currentThread() instanceof OwnThread own && own.owner == this;
    }

    public boolean isHandlerThread() {
        return Thread.currentThread() instanceof OwnThread own && own.owner == this && own.handles;
    }

    boolean isClosing() {
        return closeDeadline != Deadline.NEVER;
    }

    synchronized void reportLeft(Key key, String reason) {
        store.tally().notUnderstood.increment();
        leftKeys.warn(
                "The requests to {} wait until its partition is on a JVM that understands them. Here, {}", key, reason);
    }
}
