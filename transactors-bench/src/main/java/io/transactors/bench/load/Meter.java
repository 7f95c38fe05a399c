package io.transactors.bench.load;

import io.transactors.actor.Transactor;
import io.transactors.bench.measure.Outcome;
import io.transactors.examples.Demand;
import io.transactors.stm.Action;
import io.transactors.stm.Stm;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Phaser;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAccumulator;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/** One sample: it starts the clients together, keeps them busy for a time, and counts and times their blocks. */
final class Meter {
    static final String RUNS_A_COMMIT = "runs a commit";
    static final String MEDIAN_NANOS = "median";
    static final String P99_NANOS = "99th percentile";
    static final String LONGEST_NANOS = "longest";

    /** Nothing preempts a virtual thread, so clients that never waited would keep all the others from running. */
    private static final int BLOCKS_BETWEEN_YIELDS = 64;

    private final int clients;
    private final long nanos;
    private final List<MeasuredDemand> demands = new ArrayList<>();
    private final LongAccumulator end = new LongAccumulator(Math::max, Long.MIN_VALUE);
    /** Unlike a latch, it wakes every client before any of them goes on. */
    private final Phaser gate;
    /** Written before the gate opens. */
    private long start;

    Meter(int clients, int millis) {
        this.clients = clients;
        nanos = TimeUnit.MILLISECONDS.toNanos(millis);
        gate = new Phaser(clients) {
            @Override
            protected boolean onAdvance(int phase, int parties) {
                start = System.nanoTime();
                return true;
            }
        };
    }

    int clients() {
        return clients;
    }

    /** The demand of one more client. Only that client's thread may use it. */
    Demand newDemand() {
        MeasuredDemand demand = new MeasuredDemand();
        demands.add(demand);
        return demand;
    }

    /** Runs {@code client} on a transactor for each client, with its demand and its number, and waits for all. */
    void runClients(ObjIntConsumer<Demand> client) {
        List<Transactor<Void>> all = IntStream.range(0, clients)
                .mapToObj(number -> transactor(client, newDemand(), number))
                .toList();
        all.forEach(Transactor::start);
        all.forEach(Transactor::join);
    }

    private static Transactor<Void> transactor(ObjIntConsumer<Demand> client, Demand demand, int number) {
        return new Transactor<>() {
            @Override
            protected void run() {
                client.accept(demand, number);
            }
        };
    }

    /** Counts the time until now, for work that the clients have left to others. */
    void includeUntilNow() {
        end.accumulate(System.nanoTime() - start);
    }

    /** The blocks that committed. Like {@link #outcome}, it is for when the clients have ended. */
    long commits() {
        return demands.stream().mapToLong(demand -> demand.commits).sum();
    }

    /** The time for a commit, the runs and the latencies. It can be taken once. */
    Outcome outcome() {
        long[] latencies = demands.stream()
                .flatMapToLong(demand -> demand.latencies.build())
                .sorted()
                .toArray();
        double commits = (double) commits();
        long refused = latencies.length - commits();
        long runs = demands.stream().mapToLong(demand -> demand.runs).sum();
        return new Outcome(end.get() / commits, "", Map.of())
                .with(RUNS_A_COMMIT, (runs - refused) / commits)
                .with(MEDIAN_NANOS, percentile(latencies, 50))
                .with(P99_NANOS, percentile(latencies, 99))
                .with(LONGEST_NANOS, percentile(latencies, 100));
    }

    /** The least value that {@code percent} of the values do not exceed. */
    static double percentile(long[] sorted, int percent) {
        return (double) sorted[(int) (((long) sorted.length * percent - 1) / 100)];
    }

    private final class MeasuredDemand implements Demand {
        private final LongStream.Builder latencies = LongStream.builder();
        private long blocks;
        private long runs;
        private long commits;
        private long lastEnd;

        @Override
        public boolean hasMore() {
            if (blocks == 0) {
                gate.arriveAndAwaitAdvance();
            } else if (commits > 0 && lastEnd - start >= nanos) { // so every client takes part, however late
                end.accumulate(lastEnd - start);
                return false;
            } else if (blocks % BLOCKS_BETWEEN_YIELDS == 0) {
                yieldToOthers();
            }
            return true;
        }

        @SuppressWarnings("ThreadPriorityCheck") // see BLOCKS_BETWEEN_YIELDS
        private void yieldToOthers() {
            Thread.yield();
        }

        @Override
        public void atomic(Action<RuntimeException> block) {
            long begin = System.nanoTime();
            try {
                Stm.atomic(() -> {
                    runs++;
                    block.run();
                });
                commits++;
            } finally {
                lastEnd = System.nanoTime();
                latencies.add(lastEnd - begin);
                blocks++;
            }
        }
    }
}
