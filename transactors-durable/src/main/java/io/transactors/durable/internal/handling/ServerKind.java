package io.transactors.durable.internal.handling;

import static io.transactors.stm.Stm.atomic;

import io.transactors.durable.Self;
import io.transactors.durable.internal.form.Codec;
import io.transactors.durable.internal.form.Key;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Wait;
import io.transactors.stm.CallFailedException;
import io.transactors.stm.ClosedException;
import java.util.concurrent.atomic.AtomicReference;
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
    private final AtomicReference<@Nullable Store> store = new AtomicReference<>();

    public ServerKind(String name, S initial, Codec<S> states, Codec<Q> requests, Handler<S, Q, R> handler) {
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
        return atomic(() -> {
            Txn txn = Txn.required("call");
            try {
                return handle(new Handling<>(this, open, txn, target, null), request);
            } catch (RuntimeException unchecked) {
                throw unchecked;
            } catch (InterruptedException interrupt) {
                Thread.currentThread().interrupt();
                throw Wait.interrupted(txn, target);
            } catch (Exception checked) {
                throw new CallFailedException(
                        "The handler of " + target + " threw " + checked + ". The request was undone.", checked);
            }
        });
    }

    R handle(Handling<S> handling, Q request) throws Exception {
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
        add(open, new Change.Send(target, encode(open, target, request)));
    }

    public void schedule(String key, String timer, Due due, Q request) {
        Change.Timer named = timer(key, timer);
        Store open = store();
        add(open, new Change.Schedule(named, due, encode(open, named.key(), request)));
    }

    public void cancel(String key, String timer) {
        add(store(), new Change.Cancel(timer(key, timer)));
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
            open.viewOf(txn).add(txn, change);
        }
    }

    @Override
    public String toString() {
        return "durable server '" + name + "'";
    }
}
