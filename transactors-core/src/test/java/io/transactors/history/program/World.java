package io.transactors.history.program;

import io.transactors.actor.ActorOptions;
import io.transactors.actor.Mailbox;
import io.transactors.actor.Server;
import io.transactors.collection.TMap;
import io.transactors.history.model.Change;
import io.transactors.merge.Counter;
import io.transactors.merge.Mergeable;
import io.transactors.stm.TLong;
import io.transactors.stm.TRef;
import io.transactors.sync.Barrier;
import io.transactors.sync.Rendezvous;
import io.transactors.sync.SyncQueue;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.LongSupplier;

/** The library's objects that one program uses, and the clock of its history. */
final class World {
    /** {@code subject} is the mailbox for an answer, or the cell that holds a job. */
    record Message(int sender, long value, int subject) {}

    /** A ref or a mergeable object, seen as a number. */
    record Cell(LongSupplier reader, Consumer<Change> writer) {}

    final AtomicLong clock = new AtomicLong();
    final List<Cell> cells = new ArrayList<>();
    final List<Server<Runnable, Boolean>> servers = new ArrayList<>();
    final List<OneWayRequests> oneWay = new ArrayList<>();
    final Map<Integer, Mailbox<Message>> mailboxes = new ConcurrentHashMap<>();

    private final Map<Integer, Integer> capacities;
    private final TMap<Integer, Long> map = new TMap<>();
    private final Map<Integer, Barrier> barriers = new ConcurrentHashMap<>();
    private final Map<Integer, Rendezvous<Long>> rendezvous = new ConcurrentHashMap<>();
    private final Map<Integer, SyncQueue<Long>> queues = new ConcurrentHashMap<>();

    World(Program program) {
        capacities = program.capacities();
        for (Program.CellType type : program.cells()) {
            String name = "c" + cells.size();
            cells.add(
                    switch (type) {
                        case REF -> cellOf(TRef.named(name, 0L));
                        case LONG -> cellOf(TLong.named(name, 0));
                        case COUNTER -> cellOf(new Counter());
                        case MERGEABLE -> cellOf(Mergeable.of(Change.NONE, Change::then));
                        case MAP_ENTRY -> cellOf(map, cells.size());
                    });
        }
        for (int i = 0; i < program.servers(); i++) {
            oneWay.add(new OneWayRequests(i));
            servers.add(new Server<>(optionsOf(Program.mailboxOfServer(i)).named("s" + i)) {
                @Override
                protected Boolean handle(Runnable request) {
                    request.run();
                    return true;
                }
            });
        }
    }

    private static Cell cellOf(TRef<Long> ref) {
        return new Cell(ref::get, change -> {
            if (change.isStore()) {
                ref.set(change.offset());
            } else {
                ref.commute(value -> applySlowly(change, value));
            }
        });
    }

    private static Cell cellOf(TLong ref) {
        return new Cell(ref::get, change -> {
            if (change.isStore()) {
                ref.set(change.offset());
            } else {
                ref.commute(value -> applySlowly(change, value));
            }
        });
    }

    private static Cell cellOf(Counter counter) {
        return new Cell(counter::get, change -> counter.add(change.offset()));
    }

    private static Cell cellOf(Mergeable<Change> changes) {
        return new Cell(() -> changes.get().applyTo(0), changes::add);
    }

    private static Cell cellOf(TMap<Integer, Long> map, int key) {
        return new Cell(() -> map.getOrDefault(key, 0L), change -> map.put(key, change.offset()));
    }

    /** This runs in the middle of a commit, so an occasional pause lets other threads meet the locks. */
    private static long applySlowly(Change change, long value) {
        if (change.offset() % 61 == 0) {
            pause();
        }
        return change.applyTo(value);
    }

    /** Lets other threads in, also on one core. On a busy machine a yield would cost a whole time slice. */
    static void pause() {
        LockSupport.parkNanos(1);
    }

    long tick() {
        return clock.incrementAndGet();
    }

    private ActorOptions optionsOf(int mailbox) {
        Integer capacity = capacities.get(mailbox);
        return capacity == null
                ? ActorOptions.defaults()
                : ActorOptions.defaults().capacity(capacity);
    }

    Mailbox<Message> mailbox(int number) {
        Mailbox<Message> known = mailboxes.get(number); // computeIfAbsent may lock even if the key is there
        return known != null
                ? known
                : mailboxes.computeIfAbsent(
                        number, key -> new Mailbox<>(optionsOf(key).named("box " + key)));
    }

    Barrier barrier(int place, int parties) {
        return barriers.computeIfAbsent(place, key -> new Barrier(parties));
    }

    Rendezvous<Long> rendezvous(int place, int parties) {
        return rendezvous.computeIfAbsent(place, key -> new Rendezvous<>(parties));
    }

    SyncQueue<Long> queue(int place) {
        return queues.computeIfAbsent(place, key -> new SyncQueue<>());
    }
}
