package io.transactors.waiting;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.testing.Actors.compute;
import static io.transactors.testing.Actors.spawn;

import io.transactors.actor.ActorOptions;
import io.transactors.actor.Address;
import io.transactors.actor.Mailbox;
import io.transactors.actor.Server;
import io.transactors.actor.Transactor;
import io.transactors.stm.TLong;
import io.transactors.testing.Actors.NumberedStep;
import io.transactors.testing.Actors.Step;
import io.transactors.testing.Actors.Task;
import io.transactors.testing.Audit;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Phaser;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;

/** The parties of one test. Closing it ends those that are left, so that a failed test disturbs no later one. */
final class Stage implements AutoCloseable {
    private final List<Thread> threads = new CopyOnWriteArrayList<>();
    private final List<Transactor<?>> workers = new CopyOnWriteArrayList<>();

    /** Adds each request to its balance, and replies with that. One that starts at 0 and is sent 1 gives out ids. */
    static final class Account extends Server<Long, Long> {
        final TLong balance;

        Account(long opening) {
            balance = TLong.of(opening);
        }

        @Override
        protected Long handle(Long amount) {
            return balance.add(amount);
        }
    }

    /** A transactor that repeats one step until it is closed. */
    static final class Worker<M> extends Transactor<M> {
        private final Consumer<Worker<M>> step;

        private Worker(ActorOptions options, Consumer<Worker<M>> step) {
            super(options);
            this.step = step;
        }

        @Override
        protected void run() {
            while (true) {
                step.accept(this);
            }
        }

        M take() {
            return receive();
        }

        /** Waits until it has dealt with all its messages, and fails if it failed. */
        void finish() {
            spawn(() -> {
                        close();
                        join();
                    })
                    .join();
        }
    }

    /** A request for a ticket. */
    record Ask(Mailbox<Long> replyTo) {}

    static ActorOptions bounded(int capacity) {
        return ActorOptions.defaults().capacity(capacity);
    }

    static <Q, R> Server<Q, R> server(Function<Q, R> handler) {
        return server(ActorOptions.defaults(), handler);
    }

    static <Q, R> Server<Q, R> server(ActorOptions options, Function<Q, R> handler) {
        return Audit.watch(new Server<Q, R>(options) {
            @Override
            protected R handle(Q request) {
                return handler.apply(request);
            }
        });
    }

    /** Asks {@code desk} for a ticket, and waits for it. */
    static long ask(Address<Ask> desk, Mailbox<Long> own) {
        desk.send(new Ask(own));
        return own.receive();
    }

    /** Gives another thread its chance, where the library is free to keep that thread from taking it. */
    static void awaitBriefly(CountDownLatch latch) {
        try {
            var unused = latch.await(50, TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            throw new AssertionError("Interrupted at a latch", e);
        }
    }

    <M> Worker<M> worker(ActorOptions options, Consumer<Worker<M>> step) {
        Worker<M> worker = new Worker<>(options, step);
        workers.add(worker);
        worker.start();
        return worker;
    }

    /** A transactor that answers one request in each block, with 1, 2, 3 and so on. */
    Worker<Ask> ticketDesk(String name) {
        TLong issued = TLong.of(0);
        return worker(
                ActorOptions.defaults().named(name),
                own -> atomic(() -> own.take().replyTo().send(issued.add(1))));
    }

    <T> Task<T> start(Callable<T> body) {
        return remember(compute(body));
    }

    /** As {@link #start}, on a platform thread. */
    Task<Void> run(Step body) {
        return remember(spawn(body));
    }

    private <T> Task<T> remember(Task<T> task) {
        threads.add(task.thread());
        return task;
    }

    /** Starts that many platform threads, which begin together, and waits for all. */
    void clients(int count, NumberedStep client) {
        Phaser ready = new Phaser(count);
        IntStream.range(0, count)
                .mapToObj(index -> run(() -> {
                    ready.arriveAndAwaitAdvance();
                    client.run(index);
                }))
                .toList()
                .forEach(Task::join);
    }

    @Override
    public void close() {
        threads.forEach(Thread::interrupt);
        workers.forEach(Transactor::stop);
    }
}
