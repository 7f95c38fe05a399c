package io.transactors.bench.peers;

import io.transactors.bench.measure.Outcome;
import io.transactors.bench.measure.Team;
import io.transactors.bench.measure.Trial;
import io.transactors.bench.measure.Workload;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * Threads that run batches of an operation for a time. The outcome is the elapsed time over the operations of all
 * threads. Their results feed the fixture's check, so the compiler can drop none of the work.
 *
 * @param width the number of threads or, with messages, of pairs
 * @param tiny whether only the answers count, so that batches and maps can be small
 */
record TimedRun(Operation operation, int width, int millis, boolean tiny) implements Workload<Peer> {
    static final String BYTES = "bytes";
    private static final int TINY_BATCH = 100;

    @Override
    public String name() {
        return operation + " x " + width;
    }

    @Override
    public boolean runsOn(Peer peer) {
        return operation.runsOn(peer);
    }

    @Override
    public Trial prepare(Peer peer) throws InterruptedException {
        Driver driver = new Driver(peer);
        if (!tiny) {
            driver.sample(0); // loading a library must not use up its warm-up
        }
        return driver;
    }

    private final class Driver implements Trial {
        private final Peer peer;
        private final Team team = new Team(operation.drivers(width));
        private final int batch = tiny ? TINY_BATCH : operation.batch;
        private final LongAdder batches = new LongAdder();
        private @Nullable Fixture fixture;

        Driver(Peer peer) {
            this.peer = peer;
        }

        @Override
        public Outcome run() throws InterruptedException {
            // Threads that outnumber the processors need longer to lose theirs as often as they do in the long run.
            return sample(width > Runtime.getRuntime().availableProcessors() ? 2 * millis : millis);
        }

        Outcome sample(int sampleMillis) throws InterruptedException {
            Fixture state = fixture();
            drive(state, 0); // wakes the threads and fills the caches, which the other JVMs have used since
            long settled = batches.sum();
            Allocation allocation = new Allocation();
            long nanos = drive(state, sampleMillis);
            double operations = (double) (batches.sum() - settled) * batch;
            long bytes = allocation.bytes();
            state.finish(batches.sum(), batch);
            return new Outcome(nanos / operations, "", Map.of(BYTES, bytes / operations));
        }

        /** Each sample has new state, so that no lucky place in memory decides. Only large maps take too long to fill. */
        private Fixture fixture() {
            if (fixture == null || !operation.hasLargeMap()) {
                batches.reset();
                fixture = operation.fixture(peer, team.size(), tiny);
                if (operation.hasLargeMap()) {
                    System.gc(); // or the samples would pay for copying the map
                }
            }
            return fixture;
        }

        private long drive(Fixture state, int driveMillis) {
            long start = System.nanoTime();
            long end = start + TimeUnit.MILLISECONDS.toNanos(driveMillis);
            team.run(thread -> {
                try {
                    do {
                        state.run(thread, batch);
                        batches.increment();
                    } while (System.nanoTime() - end < 0);
                } catch (InterruptedException e) {
                    throw new IllegalStateException("Interrupted in a batch", e);
                }
            });
            return System.nanoTime() - start;
        }

        @Override
        public void close() {
            team.close();
        }
    }
}
