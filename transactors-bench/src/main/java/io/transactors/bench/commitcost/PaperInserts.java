package io.transactors.bench.commitcost;

import io.transactors.bench.measure.Mode;
import io.transactors.bench.measure.Outcome;
import io.transactors.bench.measure.Trial;
import io.transactors.bench.measure.Workload;
import io.transactors.bench.measure.WrongAnswerException;
import io.transactors.examples.Demand;
import io.transactors.examples.dbtier.DbTier;
import io.transactors.internal.group.CommitTimers;
import io.transactors.stm.Action;
import io.transactors.stm.Options;
import java.sql.SQLException;

/** The db-tier example, with one client, no reader and no planned failures. Only the time in its blocks counts. */
record PaperInserts(String name, String url, int count) implements Workload<Mode> {
    static final String SEARCH = "search";
    static final String COLLECTIVE_COMMIT = "collective commit";
    static final String DATABASE_COMMIT = "database commit";

    private static final class TimedBlocks implements Demand {
        private final Options options;
        private final int count;
        private int done;
        private long nanos;

        TimedBlocks(Options options, int count) {
            this.options = options;
            this.count = count;
        }

        @Override
        public boolean hasMore() {
            return done < count;
        }

        @Override
        public void atomic(Action<RuntimeException> block) {
            long start = System.nanoTime();
            options.atomic(block);
            nanos += System.nanoTime() - start;
            done++;
        }
    }

    @Override
    public Trial prepare(Mode mode) {
        CommitTimers.enable();
        return () -> addPapers(mode);
    }

    private Outcome addPapers(Mode mode) throws SQLException {
        CommitClock clock = new CommitClock();
        TimedBlocks blocks = new TimedBlocks(mode.options(), count);
        DbTier.Workload workload = new DbTier.Workload(1, count, 0, false, false);
        long searchBefore = CommitTimers.searchNanos();
        long commitBefore = CommitTimers.commitNanos();
        DbTier.Result result =
                ScratchSchema.run(url, source -> DbTier.run(clock.around(source), workload, () -> blocks));
        Outcome outcome = Outcome.of(blocks.nanos)
                .with(SEARCH, (double) (CommitTimers.searchNanos() - searchBefore))
                .with(COLLECTIVE_COMMIT, (double) (CommitTimers.commitNanos() - commitBefore - clock.nanos()))
                .with(DATABASE_COMMIT, (double) clock.nanos());
        WrongAnswerException.expect("the number of papers", count, result.commits());
        if (outcome.count(COLLECTIVE_COMMIT) <= 0) {
            throw new WrongAnswerException("the engine's timer did not cover the database's commits");
        }
        return outcome;
    }

    /** Without the URL, which may hold a password. */
    @Override
    public String toString() {
        return name;
    }
}
