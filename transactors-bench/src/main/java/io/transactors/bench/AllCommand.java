package io.transactors.bench;

import io.transactors.bench.classic.ClassicCommand;
import io.transactors.bench.commitcost.CommitCostCommand;
import io.transactors.bench.commitcost.Databases;
import io.transactors.bench.load.LoadCommand;
import io.transactors.bench.longblocks.LongBlocksCommand;
import io.transactors.bench.measure.Experiment;
import io.transactors.bench.measure.Plan;
import io.transactors.bench.mergeable.MergeableCommand;
import io.transactors.bench.overhead.OverheadCommand;
import io.transactors.bench.report.Report;
import io.transactors.bench.server.ServerCommand;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

@Command(name = "all", description = "Runs every experiment of the papers, long-blocks and load.")
final class AllCommand extends Experiment {
    @Mixin
    Databases databases = new Databases();

    @Override
    public void run(Plan plan, Report report) {
        Map<String, String> urls = databases.connect();
        new OverheadCommand().run(plan, report);
        new ServerCommand().run(plan, report);
        CommitCostCommand.measure(urls, plan, report);
        new MergeableCommand().run(plan, report);
        new ClassicCommand().run(plan, report);
        new LongBlocksCommand().run(plan, report);
        new LoadCommand().measure(urls, plan, report);
    }
}
