package io.transactors.bench.measure;

import io.transactors.bench.report.Report;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** A command that measures something on a number of threads, and reports tables and charts. */
public abstract class Experiment implements Runnable {
    @Mixin
    Settings settings = new Settings();

    @Option(names = "--threads", paramLabel = "P", description = "Worker threads (default: one for each processor).")
    int threads = Runtime.getRuntime().availableProcessors();

    /** Measures, checks the answers and reports. */
    public abstract void run(Plan plan, Report report);

    /** The pace unless the user changes it. */
    protected Pace pace(Scale scale) {
        return scale.pace();
    }

    @Override
    public final void run() {
        Plan plan = settings.plan(pace(settings.scale()), threads);
        run(plan, settings.report(plan, String.valueOf(threads)));
    }
}
