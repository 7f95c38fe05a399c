package io.transactors.bench.measure;

import io.transactors.bench.input.BadInputException;
import io.transactors.bench.report.Progress;
import io.transactors.bench.report.Report;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** The options that all measuring commands share. */
public final class Settings {
    private static final int MOST_REPEATS = 1000;

    @Spec(Spec.Target.MIXEE)
    @Nullable
    CommandSpec spec;

    @Mixin
    ScaleOptions scale = new ScaleOptions();

    @Option(names = "--forks", paramLabel = "N", description = "JVMs for each variant.")
    @Nullable
    Integer forks;

    @Option(names = "--turns", paramLabel = "N", description = "Samples in each JVM.")
    @Nullable
    Integer turns;

    @Option(
            names = "--jvm-arg",
            paramLabel = "ARG",
            description = "An argument for the measured JVMs. May be repeated.")
    List<String> jvmArguments = new ArrayList<>();

    @Option(names = "--out", paramLabel = "FOLDER", description = "Also writes the tables and charts to this folder.")
    @Nullable
    Path folder;

    public Scale scale() {
        return scale.scale();
    }

    /** The command's {@code usual} pace, with the user's changes. */
    public Plan plan(Pace usual, int threads) {
        Pace pace = usual.repeated(forks == null ? usual.forks() : forks, turns == null ? usual.turns() : turns);
        BadInputException.requireRange("--threads", threads, 1, Team.MOST_THREADS);
        BadInputException.requireRange("--forks", pace.forks(), 1, MOST_REPEATS);
        BadInputException.requireRange("--turns", pace.turns(), 1, MOST_REPEATS);
        return new Plan(
                scale(), pace, threads, jvmArguments, new Progress(command().getErr()));
    }

    /** A report that begins with the machine and the plan. */
    public Report report(Plan plan, String threads) {
        Report report = new Report(command().getOut(), folder);
        report.machine(String.format(
                Locale.ROOT,
                "Scale %s, threads: %s, JVMs for each variant: %d, samples in each: %d, heap: %d MB%s.",
                plan.scale().name().toLowerCase(Locale.ROOT),
                threads,
                plan.pace().forks(),
                plan.pace().turns(),
                plan.pace().heapMegabytes(),
                jvmArguments.isEmpty() ? "" : ", arguments: " + String.join(" ", jvmArguments)));
        return report;
    }

    private CommandLine command() {
        return Objects.requireNonNull(spec).commandLine();
    }
}
