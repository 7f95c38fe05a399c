package io.transactors.kafka;

import io.transactors.kafka.bench.Benchmark;
import io.transactors.kafka.faults.FaultRun;
import io.transactors.kafka.ledger.LedgerRun;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** What the module's {@code run} script starts. */
@Command(
        name = "run",
        mixinStandardHelpOptions = true,
        scope = CommandLine.ScopeType.INHERIT,
        showDefaultValues = true,
        subcommands = {LedgerRun.class, Benchmark.class, FaultRun.class})
public final class Programs {
    private Programs() {}

    /** Refuses an option's value as picocli does its own. */
    public static void requireRange(
            CommandLine.Model.CommandSpec command, String option, int value, int least, int most) {
        if (value < least || value > most) {
            throw new CommandLine.ParameterException(
                    command.commandLine(), option + " must be from " + least + " to " + most + ", but is " + value);
        }
    }

    public static void main(String[] arguments) {
        System.exit(new CommandLine(new Programs()).execute(arguments));
    }
}
