package io.transactors.bench.durable;

import io.transactors.bench.measure.Scale;
import io.transactors.bench.measure.Team;
import io.transactors.bench.report.Report;
import io.transactors.bench.report.Spread;
import java.io.IOException;
import java.sql.SQLException;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What the parts of the durable benchmark share.
 *
 * @param server PostgreSQL's URL, or null for SQLite
 */
record Bench(@Nullable String server, Scale scale, int turns, Report report) {
    /** One sample of one variant. */
    interface Sample {
        double take() throws IOException, SQLException, InterruptedException;
    }

    Place place() throws IOException, SQLException {
        return Place.create(server);
    }

    /** The usual number of keys, and of requests in a backlog. */
    int size() {
        return scale.pick(100, 20_000, 100_000);
    }

    int millis() {
        return scale.pick(10, 400, 800);
    }

    /** Each variant's samples. The variants take turns, after one turn that is not counted. */
    double[][] inTurns(List<Sample> variants) throws IOException, SQLException, InterruptedException {
        double[][] samples = new double[variants.size()][turns];
        for (int turn = scale == Scale.TINY ? 0 : -1; turn < turns; turn++) {
            for (int variant = 0; variant < variants.size(); variant++) {
                samples[variant][Math.max(0, turn)] = variants.get(variant).take();
            }
        }
        return samples;
    }

    /** How often a second that many threads complete {@code operation}. */
    static double rate(int threads, int millis, Runnable operation) {
        LongAdder done = new LongAdder();
        long nanos = Team.time(threads, thread -> {
            long end = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(millis);
            do {
                operation.run();
                done.increment();
            } while (System.nanoTime() < end);
        });
        return done.sum() * 1e9 / nanos;
    }

    /** Turn by turn, so that a machine that drifts affects both. */
    static Spread ratio(double[] above, double[] below) {
        return Spread.of(IntStream.range(0, above.length)
                .mapToDouble(turn -> above[turn] / below[turn])
                .toArray());
    }

    /** The samples with the highest median. */
    static double[] best(List<double[]> variants) {
        return variants.stream()
                .max(Comparator.comparingDouble(samples -> Spread.of(samples).median()))
                .orElseThrow();
    }
}
