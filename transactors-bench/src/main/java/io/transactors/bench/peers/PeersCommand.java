package io.transactors.bench.peers;

import io.transactors.bench.measure.Plan;
import io.transactors.bench.measure.Settings;
import io.transactors.bench.report.Report;
import java.util.Arrays;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Transactors against other libraries of transactions and of actors. */
@Command(name = "peers", description = "Compares with Multiverse, ScalaSTM, Clojure, ZIO STM, Pekko and the JDK.")
public final class PeersCommand implements Runnable {
    @Mixin
    Settings settings = new Settings();

    @Mixin
    Races races = new Races();

    @Option(
            names = "--workloads",
            split = ",",
            paramLabel = "NAME",
            description = "Of ${COMPLETION-CANDIDATES} (default: those that another library can run).")
    List<Operation> operations = Arrays.stream(Operation.values())
            .filter(operation ->
                    Arrays.stream(Peer.values()).filter(Peer::competes).anyMatch(operation::runsOn))
            .toList();

    @Override
    public void run() {
        String threads = races.check(operations);
        Plan plan = settings.plan(Races.pace(settings.scale()), 1);
        Report report = settings.report(plan, threads);
        new Standings(races.runAll(operations, plan), report).show();
    }
}
