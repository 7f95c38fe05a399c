package io.transactors.bench.measure;

import io.transactors.bench.report.Progress;
import java.util.List;

/** What the user asked of an experiment. */
public record Plan(Scale scale, Pace pace, int threads, List<String> jvmArguments, Progress progress) {
    public Plan withHeap(int megabytes) {
        Pace roomier = new Pace(
                pace.forks(), pace.turns(), pace.coldMillis(), pace.warmUpMillis(), pace.sampleMillis(), megabytes);
        return new Plan(scale, roomier, threads, jvmArguments, progress);
    }
}
