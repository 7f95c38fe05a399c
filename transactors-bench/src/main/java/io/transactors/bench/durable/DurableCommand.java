package io.transactors.bench.durable;

import io.transactors.bench.input.BadInputException;
import io.transactors.bench.measure.Scale;
import io.transactors.bench.measure.ScaleOptions;
import io.transactors.bench.report.Report;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Durable servers. The variants take turns in this JVM, since most of their time is the database's. */
@Command(name = "durable", description = "Measures durable servers against hand-written JDBC and db-scheduler.")
public final class DurableCommand implements Callable<Integer> {
    private static final int MOST_TURNS = 1000;

    enum Part {
        TRANSFERS,
        BACKLOG,
        LATENCY,
        JVMS,
        SIZES
    }

    @Spec
    @Nullable
    CommandSpec spec;

    @Parameters(paramLabel = "PART", description = "Any of transfers, backlog, latency, jvms and sizes (default: all).")
    List<Part> parts = List.of(Part.values());

    @Option(names = "--jdbc-url", paramLabel = "URL", description = "PostgreSQL, in place of a temporary SQLite file.")
    @Nullable
    String url;

    @Mixin
    ScaleOptions size = new ScaleOptions();

    @Option(names = "--turns", paramLabel = "N", description = "Samples of each variant (default: 5).")
    int turns = 5;

    @Option(names = "--out", paramLabel = "FOLDER", description = "Also writes the tables to this folder.")
    @Nullable
    Path folder;

    @Override
    public Integer call() throws IOException, SQLException, InterruptedException {
        BadInputException.requireRange("--turns", turns, 1, MOST_TURNS);
        Scale scale = size.scale();
        Report report = new Report(Objects.requireNonNull(spec).commandLine().getOut(), folder);
        report.machine(database() + ", samples of each variant: " + turns + ".");
        Bench bench = new Bench(url, scale, turns, report);
        for (Part part : parts) {
            switch (part) {
                case TRANSFERS -> Transfers.measure(bench);
                case BACKLOG -> Backlogs.measure(bench);
                case LATENCY -> Latencies.measure(bench);
                case JVMS -> ThreeJvms.measure(bench);
                case SIZES -> Sizes.measure(bench);
            }
        }
        return CommandLine.ExitCode.OK;
    }

    private String database() throws IOException {
        if (url != null && !url.startsWith("jdbc:postgresql:")) {
            throw new BadInputException("--jdbc-url must start with jdbc:postgresql:. Leave it out for SQLite.");
        }
        try (Place place = Place.create(url)) {
            return place.select(
                    place.isPostgres()
                            ? "SELECT 'PostgreSQL ' || current_setting('server_version') || ', fsync ' || current_setting('fsync')"
                            : "SELECT 'SQLite ' || sqlite_version()");
        } catch (SQLException failure) {
            // The URL may hold a password.
            String reason = String.valueOf(failure.getMessage());
            throw new BadInputException(
                    "Cannot use the database: %s", url == null ? reason : reason.replace(url, "that URL"));
        }
    }
}
