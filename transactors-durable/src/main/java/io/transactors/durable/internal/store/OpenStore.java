package io.transactors.durable.internal.store;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import io.transactors.durable.internal.commit.Commits;
import io.transactors.durable.internal.common.Joins;
import io.transactors.durable.internal.delivery.Dispatcher;
import io.transactors.durable.internal.form.Key;
import io.transactors.durable.internal.handling.Change;
import io.transactors.durable.internal.handling.KafkaLimits;
import io.transactors.durable.internal.handling.Letter;
import io.transactors.durable.internal.handling.RunView;
import io.transactors.durable.internal.handling.ServerKind;
import io.transactors.durable.internal.handling.Store;
import io.transactors.durable.internal.handling.StoreSettings;
import io.transactors.durable.internal.handling.Version;
import io.transactors.durable.internal.lane.Link;
import io.transactors.durable.internal.sql.Backend;
import io.transactors.durable.internal.sql.Tables;
import io.transactors.internal.events.StoreTally;
import io.transactors.internal.txn.Txn;
import io.transactors.jdbc.Database;
import io.transactors.stm.Stm;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** An SQL store from its opening to its close. */
public final class OpenStore implements Store {
    private final Link link;
    private final StoreSettings settings;
    private final Map<String, ServerKind<?, ?, ?>> kinds;
    private final Database database;
    private final Commits commits;
    private final Announcer announcer;
    private final @Nullable Dispatcher dispatcher;
    private final ScheduledExecutorService ticker;
    private final AtomicBoolean closing = new AtomicBoolean();
    private final Thread closer = new Thread(this::shutDown, "transactors-store-close");
    private volatile Runnable stopListening = () -> {};

    private OpenStore(Link link, StoreSettings settings, Map<String, ServerKind<?, ?, ?>> kinds) {
        this.link = link;
        this.settings = settings;
        this.kinds = kinds;
        database = Database.of(link.backend().source());
        commits = new Commits(link, settings, this::notice);
        announcer = new Announcer(link);
        dispatcher = settings.handlerThreads == 0 ? null : new Dispatcher(this, commits, link, kinds);
        ticker = Executors.newSingleThreadScheduledExecutor(work -> {
            Thread thread = new Thread(work, "transactors-store-upkeep");
            thread.setDaemon(true);
            return thread;
        });
    }

    public static OpenStore open(Backend backend, StoreSettings settings, Map<String, ServerKind<?, ?, ?>> kinds) {
        if (Stm.inTransaction()) {
            throw new IllegalStateException(
                    "A store cannot be opened inside a block, which may run again or be undone.");
        }
        Version.restartStamps();
        OpenStore store = new OpenStore(Link.open(backend, settings.createsTables), settings, kinds);
        try {
            store.start();
        } catch (RuntimeException | Error failure) {
            store.close();
            throw failure;
        }
        return store;
    }

    @SuppressWarnings("FutureReturnValueIgnored") // a tick only queues work
    private void start() {
        kinds.values().forEach(kind -> kind.join(this));
        tally().opened();
        ticker.scheduleWithFixedDelay(commits::tick, 0, link.backend().pollNanos(), NANOSECONDS);
        if (dispatcher != null) {
            if (settings.listens) {
                stopListening = link.backend().listen(id(), dispatcher::noticeElsewhere);
            }
            dispatcher.start();
        }
    }

    /** A JVM that handles requests takes its own at once. Others join in when they poll, if any are left. */
    private void notice(List<Change> changes) {
        if (dispatcher != null && !closing.get()) {
            dispatcher.notice(changes);
        } else {
            announcer.notice(changes);
        }
    }

    @Override
    public RunView viewOf(Txn txn) {
        return commits.runOf(txn);
    }

    @Override
    public StoreSettings settings() {
        return settings;
    }

    @Override
    public String id() {
        return link.storeId();
    }

    @Override
    public StoreTally tally() {
        return link.tally();
    }

    @Override
    public void afterStored(Runnable action) {
        Stm.afterCommit(action);
    }

    @Override
    public byte @Nullable [] call(ServerKind<?, ?, ?> kind, Key key, String partition, byte[] request) {
        return KafkaLimits.answerHere(kind, this, key, request);
    }

    public Link link() {
        return link;
    }

    public Database database() {
        return database;
    }

    public long backlog() {
        return link.reader().call(Tables::backlog);
    }

    public List<String> keys(ServerKind<?, ?, ?> kind, @Nullable String after, int most) {
        Key first = after == null
                ? Key.of(kind.name(), "")
                : Key.of(kind.name(), after).successor();
        return link.reader().call(tables -> tables.keys(first, first.afterItsServer(), most)).stream()
                .map(Key::key)
                .toList();
    }

    public List<Letter> letters(int most) {
        return link.reader().call(tables -> tables.letters(id(), most));
    }

    public void remove(Letter letter, boolean redeliver) {
        if (!letter.store().equals(id())) {
            throw new IllegalArgumentException("The dead letter to " + letter.key() + " is not from " + this);
        }
        ServerKind.add(this, new Change.RemoveLetter(letter, redeliver));
    }

    /** The work has a thread of its own, so that no interrupt cuts it short and a handler's hook can ask for it. */
    public void close() {
        synchronized (closer) {
            if (closing.compareAndSet(false, true)) {
                closer.start();
            }
        }
        if (dispatcher == null || !dispatcher.ownsCurrentThread()) {
            Joins.uninterruptibly(closer, Long.MAX_VALUE);
        }
    }

    /** Handles no more stored requests, once running handlers have had {@code nanos}. Calls and sends go on. */
    public void stopHandling(long nanos) {
        if (dispatcher != null) {
            dispatcher.stop(Math.min(nanos, settings.closeNanos));
        }
    }

    private void shutDown() {
        stopHandling(settings.closeNanos);
        ticker.shutdownNow();
        commits.close(); // first, so that a handler that finds a server closed cannot record that as its failure
        kinds.values().forEach(kind -> kind.leave(this));
        if (dispatcher != null) {
            dispatcher.interruptHandlers();
        }
        stopListening.run();
        tally().closed();
    }

    @Override
    public String toString() {
        return link.backend().toString();
    }
}
