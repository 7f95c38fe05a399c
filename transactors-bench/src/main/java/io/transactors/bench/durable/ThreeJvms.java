package io.transactors.bench.durable;

import io.transactors.bench.measure.WrongAnswerException;
import io.transactors.bench.report.Spread;
import io.transactors.bench.report.Table;
import java.io.IOException;
import java.sql.SQLException;
import java.util.List;

/** The same threads and accounts in one JVM, and divided among three. */
final class ThreeJvms {
    private static final int THREADS = 48;

    /** Three compilers share the processors with the work, and each JVM has a cache to fill. */
    private static final int SAMPLES_TO_WARM_UP = 75;

    private ThreeJvms() {}

    static void measure(Bench bench) throws IOException, SQLException, InterruptedException {
        Table table =
                new Table("Transfers a second on " + THREADS + " threads", "keys", "one JVM", "three JVMs", "ratio");
        try (Place alone = bench.place();
                Place shared = bench.place()) {
            List.of(alone, shared)
                    .forEach(place -> Backlogs.store(place, accounts -> accounts.openAccounts(bench.size())));
            List<OtherJvm> one = List.of(new OtherJvm(alone, false));
            List<OtherJvm> three =
                    List.of(new OtherJvm(shared, false), new OtherJvm(shared, false), new OtherJvm(shared, false));
            rate(one, SAMPLES_TO_WARM_UP / 3 * bench.millis(), bench.size(), false);
            rate(three, SAMPLES_TO_WARM_UP * bench.millis(), bench.size(), false);
            for (boolean hot : List.of(false, true)) {
                double[][] rates = bench.inTurns(List.of(
                        () -> rate(one, bench.millis(), bench.size(), hot),
                        () -> rate(three, bench.millis(), bench.size(), hot)));
                table.add(
                        hot ? "one hot key" : "at random",
                        Spread.of(rates[0]),
                        Spread.of(rates[1]),
                        Bench.ratio(rates[1], rates[0]));
            }
            for (Place place : List.of(alone, shared)) {
                WrongAnswerException.expect("The total", bench.size() * Accounts.OPENING_CENTS, place.storedCents());
            }
        }
        bench.report().table("durable-jvms", table);
    }

    private static double rate(List<OtherJvm> jvms, int millis, int keys, boolean hot) throws IOException {
        jvms.forEach(jvm -> jvm.beginTransfers(THREADS / jvms.size(), millis, keys, hot));
        double sum = 0;
        for (OtherJvm jvm : jvms) {
            sum += Double.parseDouble(jvm.nextLine());
        }
        return sum;
    }
}
