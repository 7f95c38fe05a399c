package io.transactors.soak;

import static io.transactors.stm.Stm.afterCommit;
import static io.transactors.stm.Stm.atomic;

import io.transactors.actor.ActorOptions;
import io.transactors.actor.Address;
import io.transactors.actor.Schedule;
import io.transactors.actor.Server;
import io.transactors.actor.Transactor;
import io.transactors.soak.Ledger.Fate;
import io.transactors.soak.Ledger.Job;
import io.transactors.soak.Ledger.Kind;
import io.transactors.testing.Planned;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;

/** One actor of the soak, written in one of the styles that users write. */
final class Member {
    enum Style {
        BLOCKS,
        BATCHES,
        OUTSIDE_BLOCKS,
        SERVER
    }

    private static final String ANSWER = "answer";

    final Address<Object> address;
    final boolean hasExecutor;
    private final Ledger ledger;
    private final Address<Address<Object>> peer;
    private final Style style;

    /** Without an executor it has the library's threads; with no restarts it ends at its first failure. */
    Member(Ledger ledger, Address<Address<Object>> peer, Style style, int restarts, int capacity, Executor executor) {
        this.ledger = ledger;
        this.peer = peer;
        this.style = style;
        this.hasExecutor = executor != null;
        ActorOptions options = ActorOptions.defaults().capacity(capacity).onDeadLetter(letter -> {
            if (letter.message() instanceof Job job) {
                ledger.settle(job, Fate.DEAD);
            } else {
                ledger.violate("An answer became a dead letter: " + letter, letter.cause());
            }
        });
        options = executor == null ? options : options.executor(executor);
        if (style == Style.SERVER) {
            address = Server.of(options, request -> handle((Job) request));
        } else {
            Worker worker = new Worker(
                    restarts == 0 ? options : options.restart(restarts, Duration.ofNanos(1_000), Duration.ofMillis(1)));
            address = worker;
            worker.start();
        }
        ledger.count("starts");
    }

    /** A transactor that answers each question in a block, and has no supervision to hide a failure. */
    static Transactor<Address<Object>> startPeer() {
        Transactor<Address<Object>> peer =
                new Transactor<>(ActorOptions.defaults().named("peer")) {
                    @Override
                    protected void run() {
                        while (true) {
                            atomic(() -> receive().send(ANSWER));
                        }
                    }
                };
        peer.start();
        return peer;
    }

    boolean hasEnded() {
        return address instanceof Worker worker && worker.whenEnded().isDone();
    }

    /** Ends it in one of the ways there are. Not all of them wait. */
    void endSomehow(SplittableRandom random) {
        Duration limit = Duration.ofNanos(random.nextLong(-1_000_000, 5_000_000));
        switch (random.nextInt(5)) {
            case 0 -> close();
            case 1 -> atomic(() -> close());
            case 2 -> {
                Thread.currentThread().interrupt();
                close();
                if (!Thread.interrupted()) {
                    ledger.violate("A close cleared the interrupt flag", null);
                }
            }
            default -> {
                if (address instanceof Worker worker && random.nextBoolean()) {
                    worker.stop();
                } else {
                    close(limit);
                }
            }
        }
        ledger.count("closes");
    }

    void close() {
        if (address instanceof Server<Object, ?> server) {
            server.close();
        } else {
            ((Worker) address).close();
        }
    }

    void close(Duration limit) {
        if (address instanceof Server<Object, ?> server) {
            server.close(limit);
        } else {
            ((Worker) address).close(limit);
        }
    }

    private boolean handle(Job job) {
        ThreadLocalRandom random = ThreadLocalRandom.current();
        switch (job.kind()) {
            case PLAIN -> {}
            case POISON -> throw new Planned();
            case FLAKY -> {
                if (random.nextBoolean()) {
                    throw new Planned();
                }
            }
            case SLOW -> LockSupport.parkNanos(random.nextLong(1_000_000));
            case SENDS_FOLLOW_UP -> atomic(() -> address.send(ledger.open(Kind.PLAIN, "follow-up of " + style)));
            case SETS_TIMER ->
                atomic(() -> Schedule.after(
                        Duration.ofMillis(random.nextInt(5)), address, ledger.open(Kind.PLAIN, "timer of " + style)));
            case ASKS_PEER -> {
                if (address instanceof Worker worker) {
                    worker.ask();
                }
            }
        }
        afterCommit(() -> ledger.settle(job, Fate.HANDLED));
        return true;
    }

    private final class Worker extends Transactor<Object> {
        private boolean hasRun;

        /** The peer commits with its asker, so it can answer a block only once. */
        private boolean hasAsked;

        Worker(ActorOptions options) {
            super(options);
        }

        @Override
        protected void run() {
            if (hasRun) {
                ledger.count("restarts");
            }
            hasRun = true;
            ledger.running.incrementAndGet();
            try {
                work();
            } finally {
                ledger.running.decrementAndGet();
            }
        }

        private void work() {
            while (true) {
                switch (style) {
                    case BLOCKS -> atomic(() -> handleAll(List.of(receive(Job.class))));
                    case BATCHES -> atomic(() -> handleAll(upToFive()));
                    default -> handleAll(List.of(receive(Job.class)));
                }
            }
        }

        private void handleAll(List<?> jobs) {
            hasAsked = false;
            jobs.forEach(job -> handle((Job) job));
        }

        private List<Object> upToFive() {
            List<Object> batch = new ArrayList<>(List.of(receive()));
            for (int size = 0; size < batch.size() && batch.size() < 5; size++) {
                receive(Duration.ZERO).ifPresent(batch::add);
            }
            return batch;
        }

        void ask() {
            if (hasAsked) {
                return;
            }
            hasAsked = true;
            atomic(() -> {
                peer.send(this);
                receive(String.class);
                afterCommit(() -> ledger.count("answers"));
            });
        }
    }
}
