package io.transactors.soak;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.options;
import static io.transactors.testing.Actors.LIMIT;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import io.transactors.actor.Address;
import io.transactors.actor.Call;
import io.transactors.actor.Schedule;
import io.transactors.actor.Server;
import io.transactors.actor.Transactor;
import io.transactors.insight.Insight;
import io.transactors.soak.Ledger.Fate;
import io.transactors.soak.Ledger.Job;
import io.transactors.soak.Ledger.Kind;
import io.transactors.soak.Member.Style;
import io.transactors.stm.ClosedException;
import io.transactors.stm.TransactionInterruptedException;
import io.transactors.stm.TransactionTimeoutException;
import io.transactors.testing.Actors;
import io.transactors.testing.Planned;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/**
 * Actors start, fail, restart, time out and close at random under the load of a hundred clients. After each round all but
 * a few lasting ones are closed, and the books must balance, with heap and threads as they were after the first round.
 * {@code .ci/actor-soak} starts it.
 */
public final class ActorSoak {
    private static final List<Style> STYLES = List.of(Style.values());
    private static final List<Kind> KINDS = List.of(Kind.values());
    private static final int CLIENTS = 100;
    private static final int ENDERS = 3;
    private static final int SLOTS = 16;
    private static final int MOST_OPEN = 2_000;
    private static final Duration ROUND = Duration.ofSeconds(15);
    private static final long HEAP_SLACK = 2 << 20;

    /** For threads that are on their way out, and those that the JDK starts on demand. */
    private static final int THREAD_SLACK = 8;

    private final Ledger ledger = new Ledger();
    private final SplittableRandom seeds;
    private final long pauseNanos;
    private final Transactor<Address<Object>> peer = Member.startPeer();
    private final List<Member> lasting = STYLES.stream()
            .map(style -> new Member(ledger, peer, style, 5, 64, null))
            .toList();
    private final AtomicReferenceArray<Member> slots = new AtomicReferenceArray<>(SLOTS);
    private volatile ExecutorService pool = Executors.newCachedThreadPool();
    private long firstHeap;
    private int firstThreads;

    /** Each client rests for {@code pause}, on average, after each step. */
    ActorSoak(long seed, Duration pause) {
        pauseNanos = pause.toNanos();
        seeds = new SplittableRandom(seed);
    }

    public static void main(String[] args) {
        if (!String.join(" ", args).matches("\\d+(\\.\\d+)?( \\d{1,4}( -?\\d{1,18})?)?")) {
            System.err.println("Cannot use the arguments " + Arrays.toString(args));
            System.err.println("usage: .ci/actor-soak MINUTES [PAUSE_MILLIS [SEED]]");
            System.exit(2);
        }
        Duration pause = Duration.ofMillis(args.length >= 2 ? Long.parseLong(args[1]) : 0);
        long seed = args.length == 3 ? Long.parseLong(args[2]) : System.nanoTime();
        System.out.println("Java " + Runtime.version() + ", seed " + seed);
        double rounds = Math.ceil(Double.parseDouble(args[0]) * 60 / ROUND.toSeconds());
        try {
            System.out.println("Passed: " + new ActorSoak(seed, pause).run((int) rounds, ROUND));
        } catch (AssertionError violation) {
            violation.printStackTrace();
            System.err.println(Insight.waitGraph());
            System.exit(1);
        }
    }

    /** Returns how often each thing happened. */
    Map<String, Long> run(int rounds, Duration length) {
        Logger log = (Logger) LoggerFactory.getLogger("io.transactors");
        log.setLevel(Level.OFF); // each planned failure would be a line
        try {
            for (int round = 1; round <= rounds; round++) {
                load(length);
                audit(round);
            }
            lasting.forEach(Member::close);
            peer.close();
            ledger.requireBalanced();
            return ledger.counts();
        } finally {
            stopAll(); // or a failed run would leave its actors to the next test
            log.setLevel(null);
            pool.shutdownNow();
        }
    }

    private void stopAll() {
        Stream.concat(lasting.stream(), IntStream.range(0, SLOTS).mapToObj(slots::get))
                .filter(Objects::nonNull)
                .forEach(member -> member.close(Duration.ZERO));
        peer.close(Duration.ZERO);
    }

    private void load(Duration length) {
        for (int slot = 0; slot < SLOTS; slot++) {
            slots.set(slot, newMember(seeds));
        }
        long end = System.nanoTime() + length.toNanos();
        List<SplittableRandom> randoms =
                seeds.splits(CLIENTS + ENDERS).map(SplittableRandom.class::cast).toList();
        List<Actors.Task<Void>> tasks = Stream.iterate(0, i -> i + 1)
                .limit(randoms.size())
                .map(i -> Actors.spawn(() -> {
                    while (System.nanoTime() - end < 0) {
                        if (i < ENDERS) {
                            replaceOne(randoms.get(i));
                        } else {
                            actAsClient(randoms.get(i));
                            LockSupport.parkNanos(randoms.get(i).nextLong(2 * pauseNanos + 1));
                        }
                    }
                }))
                .toList();
        while (System.nanoTime() - end < 0) {
            LockSupport.parkNanos(Math.min(end - System.nanoTime(), length.toNanos() / 4));
            ExecutorService old = pool;
            pool = Executors.newCachedThreadPool();
            old.shutdownNow();
        }
        tasks.forEach(Actors.Task::join);
        Actors.inParallel(SLOTS, slot -> slots.getAndSet(slot, null).close());
    }

    private Member newMember(SplittableRandom random) {
        while (true) {
            try {
                return new Member(
                        ledger,
                        peer,
                        STYLES.get(random.nextInt(STYLES.size())),
                        List.of(0, 1, 3, 20).get(random.nextInt(4)),
                        random.nextBoolean() ? Integer.MAX_VALUE : 16,
                        random.nextInt(4) == 0 ? pool : null);
            } catch (RejectedExecutionException shutDown) {
                ledger.count("refused starts");
            }
        }
    }

    private void replaceOne(SplittableRandom random) {
        LockSupport.parkNanos(random.nextLong(20_000_000 + 4 * pauseNanos));
        Member old = slots.getAndSet(random.nextInt(SLOTS), newMember(random));
        if (old.hasEnded()) {
            ledger.count("ends by failure");
        }
        old.endSomehow(random);
    }

    private void actAsClient(SplittableRandom random) {
        if (ledger.openCount() > MOST_OPEN) {
            LockSupport.parkNanos(20_000_000);
            return;
        }
        int pick = random.nextInt(SLOTS + lasting.size());
        Member member = pick < SLOTS ? slots.get(pick) : lasting.get(pick - SLOTS);
        Address<Object> target = member.address;
        int roll = random.nextInt(100);
        Kind kind = roll < 2 * KINDS.size() ? KINDS.get(roll / 2) : Kind.PLAIN;
        Duration limit = Duration.ofNanos(random.nextLong(-1_000_000, 20_000_000));
        try {
            switch (random.nextInt(target instanceof Server ? 8 : 5)) {
                case 0 -> attempt(kind, "send", target::send);
                case 1 -> atomic(() -> target.send(ledger.open(kind, "send in a block")));
                case 2 -> options().timeout(limit).atomic(() -> target.send(ledger.open(kind, "timed block")));
                case 3 -> Planned.undo(() -> target.send(ledger.open(kind, "undone send")));
                case 4 -> attempt(kind, "schedule", job -> Schedule.after(limit, target, job));
                case 5 -> attempt(kind, "call", ((Server<Object, ?>) target)::call);
                case 6 -> attempt(kind, "timed call", job -> ((Server<Object, ?>) target).call(job, limit));
                default -> attempt(kind, "all", job -> Call.all(List.of(Call.of((Server<Object, ?>) target, job))));
            }
        } catch (TransactionTimeoutException late) {
            ledger.count("timeouts");
        } catch (TransactionInterruptedException interrupted) {
            if (!member.hasExecutor || Thread.interrupted()) {
                ledger.violate("Only a handler on an executor that is shut down may be interrupted", interrupted);
            }
            ledger.count("interrupted calls");
        } catch (ClosedException | Planned | RejectedExecutionException refused) {
            LockSupport.parkNanos(1_000_000);
        }
    }

    private void attempt(Kind kind, String route, Consumer<Job> send) {
        Job job = ledger.open(kind, route);
        try {
            send.accept(job);
        } catch (RuntimeException failure) {
            ledger.settle(job, Fate.UNSENT);
            throw failure;
        }
    }

    private void audit(int round) {
        waitWhile(() -> ledger.openCount() > 0);
        ledger.requireBalanced();
        if (peer.whenEnded().isDone() || lasting.stream().anyMatch(Member::hasEnded)) {
            throw new AssertionError("An actor that was to last has ended: the peer is " + peer.whenEnded());
        }
        long toLast = lasting.stream()
                .filter(member -> member.address instanceof Transactor)
                .count();
        waitWhile(() -> ledger.running.get() > toLast);
        if (ledger.running.get() > toLast) {
            throw new AssertionError(ledger.running + " transactors still run, of which " + toLast + " were to last");
        }
        pool.shutdownNow();
        pool = Executors.newCachedThreadPool();
        waitWhile(() -> Thread.getAllStackTraces().keySet().stream()
                .anyMatch(thread -> thread.getName().equals("transactors-worker")));
        int threads = liveThreads();
        System.gc();
        long heap = ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
        firstThreads = round == 1 ? threads : firstThreads;
        firstHeap = round == 1 ? heap : firstHeap;
        System.out.printf(
                Locale.ROOT,
                "round %3d  heap after GC %,d KiB  %d threads  %s%n",
                round,
                heap >> 10,
                threads,
                ledger.counts());
        if (heap > firstHeap + HEAP_SLACK || threads > firstThreads + THREAD_SLACK) {
            throw new AssertionError("After the first round there were " + (firstHeap >> 10) + " KiB and "
                    + firstThreads + " threads, and now there are " + (heap >> 10) + " KiB and " + threads);
        }
    }

    /** Leaves out the carriers of virtual threads, which the JDK keeps for half a minute each. */
    private static int liveThreads() {
        return (int) Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> !thread.getClass().getSimpleName().equals("CarrierThread"))
                .count();
    }

    /** Returns quietly at the limit, so that the check which follows can say what is wrong. */
    private static void waitWhile(BooleanSupplier condition) {
        long end = System.nanoTime() + LIMIT.toNanos();
        while (condition.getAsBoolean() && System.nanoTime() - end < 0) {
            LockSupport.parkNanos(20_000_000);
        }
    }
}
