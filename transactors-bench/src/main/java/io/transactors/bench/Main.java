package io.transactors.bench;

import io.transactors.bench.classic.ClassicCommand;
import io.transactors.bench.commitcost.CommitCostCommand;
import io.transactors.bench.durable.DurableCommand;
import io.transactors.bench.genome.GenomeCommand;
import io.transactors.bench.hotrow.HotRowCommand;
import io.transactors.bench.input.BadInputException;
import io.transactors.bench.kmeans.KmeansCommand;
import io.transactors.bench.load.LoadCommand;
import io.transactors.bench.longblocks.LongBlocksCommand;
import io.transactors.bench.measure.WrongAnswerException;
import io.transactors.bench.memory.MemoryCommand;
import io.transactors.bench.mergeable.MergeableCommand;
import io.transactors.bench.overhead.OverheadCommand;
import io.transactors.bench.page.PageCommand;
import io.transactors.bench.peers.PeersCommand;
import io.transactors.bench.server.ServerCommand;
import io.transactors.bench.targets.TargetsCommand;
import java.io.PrintWriter;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The benchmark program. It exits with 1 for a wrong answer or a failed run, and with 2 for bad input. */
@Command(
        name = "transactors-bench",
        description = "Measures what Transactors costs on this machine. Every benchmark checks its answer.",
        synopsisSubcommandLabel = "COMMAND",
        subcommands = {
            KmeansCommand.class,
            GenomeCommand.class,
            OverheadCommand.class,
            ServerCommand.class,
            CommitCostCommand.class,
            HotRowCommand.class,
            MergeableCommand.class,
            ClassicCommand.class,
            LongBlocksCommand.class,
            LoadCommand.class,
            AllCommand.class,
            TargetsCommand.class,
            PeersCommand.class,
            MemoryCommand.class,
            DurableCommand.class,
            PageCommand.class,
        })
public final class Main {
    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = CommandLine.ScopeType.INHERIT,
            description = "Shows this help.")
    boolean help;

    private Main() {}

    public static void main(String[] args) {
        System.setProperty("java.awt.headless", "true");
        System.exit(commandLine().execute(args));
    }

    /** The program, ready to execute; tests give it their own streams. */
    public static CommandLine commandLine() {
        return new CommandLine(new Main())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .setExpandAtFiles(false)
                .setExecutionStrategy(Main::execute)
                .setExecutionExceptionHandler((failure, command, parsed) -> explain(failure, command.getErr()));
    }

    private static int execute(CommandLine.ParseResult parsed) {
        try {
            return new CommandLine.RunLast().execute(parsed);
        } catch (OutOfMemoryError e) {
            return explain(
                    new BadInputException(
                            "The input does not fit into a heap of %d MB. Give java a larger -Xmx.",
                            Runtime.getRuntime().maxMemory() >> 20),
                    parsed.commandSpec().commandLine().getErr());
        }
    }

    private static int explain(Exception failure, PrintWriter err) {
        if (failure instanceof BadInputException) {
            err.println("error: " + failure.getMessage());
            return CommandLine.ExitCode.USAGE;
        }
        if (failure instanceof WrongAnswerException) {
            err.println("wrong answer: " + failure.getMessage());
        } else {
            failure.printStackTrace(err);
        }
        return CommandLine.ExitCode.SOFTWARE;
    }
}
