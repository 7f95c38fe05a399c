package io.transactors.bench.load;

import io.transactors.bench.commitcost.ScratchSchema;
import io.transactors.bench.measure.WrongAnswerException;
import io.transactors.examples.Bank;
import io.transactors.examples.dbtier.DbTier;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.sql.SQLException;

/** The examples {@code bank} and {@code db-tier}, with the defaults of their commands. */
final class ExampleRuns {
    private static final int ACCOUNTS = 4;
    private static final double FAIL_RATE = 0.1;

    private ExampleRuns() {}

    static void bank(Meter meter) {
        StringWriter findings = new StringWriter();
        if (!Bank.demonstrate(ACCOUNTS, meter.clients(), meter::newDemand, new PrintWriter(findings))) {
            throw new WrongAnswerException("an audit or the books are wrong:\n" + findings);
        }
    }

    static void dbTier(Meter meter, String url) throws SQLException {
        DbTier.Workload workload = new DbTier.Workload(meter.clients(), 0, FAIL_RATE, false, true);
        ScratchSchema.run(url, source -> DbTier.run(source, workload, meter::newDemand));
    }
}
