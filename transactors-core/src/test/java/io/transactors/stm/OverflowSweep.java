package io.transactors.stm;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static io.transactors.stm.Stm.options;
import static io.transactors.stm.Stm.orElse;
import static io.transactors.testing.Actors.spawn;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.actor.ActorOptions;
import io.transactors.actor.Mailbox;
import io.transactors.actor.Server;
import io.transactors.collection.TMap;
import io.transactors.merge.Counter;
import io.transactors.testing.Actors;
import io.transactors.testing.Actors.Task;
import io.transactors.testing.Audit;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.function.LongSupplier;

/** Runs each kind of operation with no stack left, then with a frame more, and so on until it succeeds. */
final class OverflowSweep {
    private static final int STACK_BYTES = 192 * 1024;
    private static final int SUCCESSES_IN_A_ROW = 30;
    private static final Options PATIENT = options().timeout(Duration.ofSeconds(10));

    private final TLong first = TLong.of(0);
    private final TLong second = TLong.of(0);
    private final TMap<Long, Long> map = new TMap<>();
    private final Counter counter = new Counter();
    private final Mailbox<String> mailbox = new Mailbox<>();
    private final Server<Long, Long> server = new Server<>() {
        @Override
        protected Long handle(Long amount) {
            return second.add(amount);
        }
    };

    private final Server<Long, Long> inPlace = Server.of(ActorOptions.defaults().inPlace(), second::add);

    private Runnable operation;
    private int overflows;
    private int successes;
    private int successesInARow;

    /** Each adds one to {@link #first}, and one to what {@code count} counts. */
    private record Kind(String name, Options options, Runnable step, LongSupplier count) {}

    private List<Kind> kinds() {
        Runnable add = () -> second.add(1);
        return List.of(
                new Kind("plain", options(), add, second::get),
                new Kind("eager", options().eager(), add, second::get),
                new Kind("commute", options(), () -> second.commute(value -> value + 1), second::get),
                new Kind("orElse", options(), () -> orElse(() -> check(second.add(5) < 0), add::run), second::get),
                new Kind("merge", options(), () -> counter.add(1), counter::get),
                new Kind("map", options(), () -> map.put(first.get(), 0L), map::size),
                new Kind("send", options(), () -> mailbox.send("hello"), this::drain),
                new Kind("receive", options(), this::forward, this::drain),
                new Kind("call", options(), () -> server.call(1L), this::askServer),
                new Kind("timed", options(), () -> server.call(1L, Actors.LIMIT), this::askServer),
                new Kind("inPlace", options(), () -> inPlace.call(1L, Actors.LIMIT), () -> inPlace.call(0L)),
                new Kind("deep", options(), this::communicateAndGoDeeper, this::drain));
    }

    public static void main(String[] arguments) throws InterruptedException {
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> {
            failure.printStackTrace(System.out);
            Runtime.getRuntime().halt(1);
        });
        Thread thread = new Thread(null, () -> sweepAll(List.of(arguments)), "sweep", STACK_BYTES);
        thread.start();
        thread.join(Actors.LIMIT.toMillis());
        if (thread.isAlive()) {
            throw new AssertionError("It hangs at " + Arrays.toString(thread.getStackTrace()));
        }
        System.out.println("survived");
    }

    /** Sweeps the kinds that are named, or all. */
    private static void sweepAll(List<String> names) {
        for (int kind = 0; kind < new OverflowSweep().kinds().size(); kind++) {
            for (Shape shape : Shape.values()) {
                OverflowSweep sweep = new OverflowSweep();
                Kind chosen = sweep.kinds().get(kind);
                if (names.isEmpty() || names.contains(chosen.name)) {
                    sweep.run(chosen, shape);
                }
            }
        }
    }

    private enum Shape {
        /** Whole blocks at the end of the stack. */
        BLOCK,
        /** The same, with a waiter that each commit must wake. */
        WATCHED_BLOCK,
        /** Nested blocks at the end of the stack, whose overflow the outer block survives if it can. */
        NESTED
    }

    private void run(Kind kind, Shape shape) {
        System.out.println(kind.name + " " + shape);
        Action<RuntimeException> body = () -> {
            first.add(1);
            kind.step.run();
        };
        operation = () -> kind.options.atomic(body);
        operation.run(); // the JVM cannot load a class without stack
        Task<Void> waiter =
                shape == Shape.WATCHED_BLOCK ? spawn(this::awaitFirstSuccess).awaitBlocked() : null;
        if (shape == Shape.NESTED) {
            sweepInsideABlock(kind);
        } else {
            descend();
        }
        long expected = 1L + successes;
        assertThat(overflows).isPositive();
        assertThat(PATIENT.atomic(first::get)).isEqualTo(expected);
        assertThat(kind.count.getAsLong()).isEqualTo(expected);
        if (waiter != null) {
            waiter.join();
        }
        Audit.assertClean(this);
    }

    private void awaitFirstSuccess() {
        atomic(() -> check(first.get() > 1));
    }

    private void sweepInsideABlock(Kind kind) {
        try {
            kind.options.atomic(this::descend);
        } catch (StackOverflowError halfUndone) {
            successes = 0;
        }
    }

    @SuppressWarnings("InfiniteRecursion") // it is meant to reach the end of the stack
    private void descend() {
        try {
            descend();
        } catch (StackOverflowError bottom) {
            // The sweep starts here.
        }
        if (successesInARow < SUCCESSES_IN_A_ROW) {
            try {
                operation.run();
                successes++;
                successesInARow++;
            } catch (StackOverflowError overflow) {
                overflows++;
                successesInARow = 0;
            }
        }
    }

    /** The overflow comes in users' code, when there is most to undo. */
    private void communicateAndGoDeeper() {
        server.call(1L);
        forward();
        map.put(first.get(), recurse(60));
    }

    private static long recurse(int frames) {
        return frames == 0 ? 0 : 1 + recurse(frames - 1);
    }

    private long askServer() {
        return PATIENT.atomic(() -> server.call(0L));
    }

    private void forward() {
        mailbox.send("first");
        mailbox.send(mailbox.receive());
    }

    private long drain() {
        long count = 0;
        while (mailbox.receive(Duration.ZERO).isPresent()) {
            count++;
        }
        return count;
    }
}
