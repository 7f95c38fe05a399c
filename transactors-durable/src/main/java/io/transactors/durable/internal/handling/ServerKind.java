package io.transactors.durable.internal.handling;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.orElse;

import io.transactors.durable.Self;
import io.transactors.durable.internal.form.Codec;
import io.transactors.durable.internal.form.Key;
import io.transactors.durable.internal.form.Unreadable;
import io.transactors.internal.support.Deadline;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Wait;
import io.transactors.stm.CallFailedException;
import io.transactors.stm.ClosedException;
import io.transactors.stm.OutcomeUnknownException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A durable server, behind its API: its name, its types, its handler, and the store that it belongs to for now. */
public final class ServerKind<S, Q, R extends @Nullable Object> {
    /** The user's code. */
    public interface Handler<S, Q, R extends @Nullable Object> {
        R handle(Self<S> self, Q request) throws Exception;
    }

    final Codec<S> states;
    final Codec<Q> requests;
    final byte[] initial;
    private final String name;
    private volatile Handler<S, Q, R> handler;
    private final UnaryOperator<String> partitioner;
    private final AtomicReference<@Nullable Store> store = new AtomicReference<>();

    /** Only a reply that travels needs a codec, so any type of reply is allowed until then. */
    private final Supplier<Codec<R>> findReplyCodec;

    private volatile @Nullable Codec<R> replyCodec;

    public ServerKind(
            String name,
            S initial,
            Codec<S> states,
            Codec<Q> requests,
            Supplier<Codec<R>> replies,
            Handler<S, Q, R> handler,
            UnaryOperator<String> partitioner) {
        this.findReplyCodec = replies;
        this.partitioner = partitioner;
        this.name = Key.checkServerName(name);
        this.states = states;
        this.requests = requests;
        this.handler = handler;
        this.initial = states.encode(initial, Integer.MAX_VALUE, () -> "The initial state of " + this);
    }

    public String name() {
        return name;
    }

    public void join(Store opened) {
        if (!store.compareAndSet(null, opened)) {
            throw new IllegalStateException("This object of " + this
                    + " belongs to a store that is open. Close that one first, or make another object.");
        }
    }

    public boolean hasStore() {
        return store.get() != null;
    }

    /** For a container: requests go to {@code advised}. */
    public void adopt(Handler<S, Q, R> advised) {
        handler = advised;
    }

    public void leave(Store closed) {
        store.compareAndSet(closed, null);
    }

    private Store store() {
        Store open = store.get();
        if (open == null) {
            throw new ClosedException(
                    "No open store has " + this + ". Pass this object to the store's open, and use it before close.");
        }
        return open;
    }

    public R call(String key, Q request) {
        Key target = Key.of(name, key);
        if (request == null) {
            throw new NullPointerException("A request to " + target + " is null");
        }
        Store open = store();
        boolean limited = open.settings().kafkaLimits;
        if (limited && Txn.current() == null) {
            return decodeReply(target, open.call(this, target, partitionOf(key), encode(open, target, request)));
        }
        return atomic(() -> {
            Txn txn = Txn.required("call");
            if (limited) {
                KafkaLimits.checkCall(open.viewOf(txn), this, target);
            }
            try {
                return handle(new Handling<>(this, open, txn, target, null), request);
            } catch (RuntimeException unchecked) {
                throw unchecked;
            } catch (InterruptedException interrupt) {
                Thread.currentThread().interrupt();
                throw Wait.interrupted(txn, target);
            } catch (Exception checked) {
                throw threw(target, checked);
            }
        });
    }

    private static CallFailedException threw(Key target, Exception checked) {
        return new CallFailedException(
                "The handler of " + target + " threw " + checked + ". The request was undone.", checked);
    }

    /** Handles, in the current block, a call that came as JSON. Returns the reply as JSON, unless it is null. */
    public byte @Nullable [] answer(Store open, Key target, byte[] body) {
        Txn txn = Txn.required("call");
        R reply;
        try {
            Q request = requests.decode(body);
            reply = orElse(() -> handleFirst(new Handling<>(this, open, txn, target, null), request), () -> {
                throw new IllegalStateException("The handler called retry, and on Kafka a call cannot wait. Call again"
                        + " later, or keep the request in the state until it can be served.");
            });
        } catch (Unreadable unreadable) {
            throw new CallFailedException(
                    "The JVM that has this key cannot read the request: " + unreadable.getMessage(), unreadable);
        } catch (RuntimeException unchecked) {
            throw unchecked;
        } catch (Exception checked) {
            throw threw(target, checked);
        }
        return reply == null
                ? null
                : replies().encode(reply, open.settings().maxValueBytes, () -> "The reply of " + target);
    }

    @SuppressWarnings("NullAway") // it is null only if the handler returned null
    private R decodeReply(Key target, byte @Nullable [] reply) {
        try {
            return reply == null ? null : replies().decode(reply);
        } catch (Unreadable unreadable) {
            throw new OutcomeUnknownException(
                    "A call to " + target + " took effect, but this JVM cannot read its reply: "
                            + unreadable.getMessage(),
                    unreadable);
        }
    }

    private Codec<R> replies() {
        Codec<R> codec = replyCodec;
        if (codec == null) {
            codec = findReplyCodec.get();
            replyCodec = codec;
        }
        return codec;
    }

    /** The name that the user's code gives the key's partition. */
    public String partitionOf(String key) {
        String partition = partitioner.apply(key);
        if (!key.equals(partition)) {
            Key.exactBytes("partition", partition);
        }
        return partition;
    }

    private String partitionIn(Store open, String key) {
        return open.settings().kafkaLimits ? partitionOf(key) : key;
    }

    /** Handles a request that no other handler has made. */
    R handleFirst(Handling<S> handling, Q request) throws Exception {
        StoreSettings settings = handling.store.settings();
        if (!settings.kafkaLimits) {
            return handle(handling, request);
        }
        long began = Deadline.now();
        handling.view.root = new KafkaLimits.Root(this, handling.key);
        R reply = handle(handling, request);
        KafkaLimits.checkHandler(handling.owner, handling.key, began, settings);
        return reply;
    }

    private R handle(Handling<S> handling, Q request) throws Exception {
        handling.begin();
        try {
            if (handling.isCall()) {
                handling.readState(); // so that a call fails on a state that is not understood, whatever it asks
            }
            return handler.handle(handling, request);
        } finally {
            handling.end();
        }
    }

    public void send(String key, Q request) {
        Key target = Key.of(name, key);
        Store open = store();
        add(open, new Change.Send(target, partitionIn(open, key), encode(open, target, request)));
    }

    public void schedule(String key, String timer, Due due, Q request) {
        Change.Timer named = timer(key, timer);
        Store open = store();
        add(open, new Change.Schedule(named, partitionIn(open, key), due, encode(open, named.key(), request)));
    }

    public void cancel(String key, String timer) {
        Store open = store();
        add(open, new Change.Cancel(timer(key, timer), partitionIn(open, key)));
    }

    private Change.Timer timer(String key, String timer) {
        Key.exactBytes("timer's name", timer);
        return new Change.Timer(Key.of(name, key), timer);
    }

    private byte[] encode(Store open, Key target, Q request) {
        return requests.encode(request, open.settings().maxValueBytes, () -> "A request to " + target);
    }

    /** Makes {@code change} part of the current block, or of one of its own. */
    public static void add(Store open, Change change) {
        Txn txn = Txn.current();
        if (txn == null) {
            atomic(() -> add(open, change));
        } else {
            txn.step();
            RunView view = open.viewOf(txn);
            if (open.settings().kafkaLimits && !(change instanceof Change.Disposal)) {
                KafkaLimits.checkChange(txn, view);
            }
            view.add(txn, change);
        }
    }

    @Override
    public String toString() {
        return "durable server '" + name + "'";
    }
}
