package io.transactors.bench.durable;

import com.zaxxer.hikari.HikariDataSource;
import io.transactors.bench.measure.WrongAnswerException;
import io.transactors.bench.report.Spread;
import io.transactors.bench.report.Table;
import io.transactors.durable.StoreOptions;
import java.io.IOException;
import java.sql.SQLException;
import java.util.List;

/** Transfers between two keys, against hand-written JDBC. */
final class Transfers {
    private static final int MOST_CONNECTIONS = 16;

    private record Load(int threads, boolean hot, double target) {}

    private static final List<Load> LOADS =
            List.of(new Load(1, false, 1), new Load(16, false, 2.5), new Load(64, false, 2.5), new Load(16, true, 0));

    private Transfers() {}

    static void measure(Bench bench) throws IOException, SQLException, InterruptedException {
        Table table = new Table(
                "Transfers a second among " + bench.size() + " accounts",
                "threads",
                "durable",
                "JDBC, three steps",
                "JDBC, one statement",
                "one statement, own connections",
                "times three steps",
                "times the best",
                "target");
        try (Place place = bench.place()) {
            Accounts accounts = new Accounts();
            place.open(StoreOptions.defaults(), accounts);
            accounts.openAccounts(bench.size());
            HandWritten plain = new HandWritten(place, bench.size());
            Bench.rate(4, 5 * bench.millis(), () -> accounts.transfer(bench.size(), false));
            for (Load load : LOADS) {
                compare(bench, place, accounts, plain, load, table);
            }
            plain.checkTotal();
            WrongAnswerException.expect("The total", bench.size() * Accounts.OPENING_CENTS, place.storedCents());
        }
        bench.report().table("durable-transfers", table);
    }

    /** SQLite has one writer at a time, and its threads do best to queue for one connection. */
    private static void compare(Bench bench, Place place, Accounts accounts, HandWritten plain, Load load, Table table)
            throws IOException, SQLException, InterruptedException {
        try (HikariDataSource shared = place.pool(place.isPostgres() ? Math.min(load.threads, MOST_CONNECTIONS) : 1);
                HikariDataSource own = place.pool(load.threads)) {
            List<Runnable> variants = List.of(
                    () -> accounts.transfer(bench.size(), load.hot),
                    () -> plain.inThreeSteps(shared, load.hot),
                    () -> plain.inOneStatement(shared, load.hot),
                    () -> plain.inOneStatement(own, load.hot));
            boolean ownDiffers = place.isPostgres() && load.threads > MOST_CONNECTIONS;
            double[][] rates = bench.inTurns(variants.stream()
                    .limit(ownDiffers ? 4 : 3)
                    .<Bench.Sample>map(variant -> () -> Bench.rate(load.threads, bench.millis(), variant))
                    .toList());
            Spread times = Bench.ratio(rates[0], Bench.best(List.of(rates).subList(1, rates.length)));
            table.add(
                    load.threads + (load.hot ? ", one hot key" : ""),
                    Spread.of(rates[0]),
                    Spread.of(rates[1]),
                    Spread.of(rates[2]),
                    ownDiffers ? Spread.of(rates[3]) : "",
                    Bench.ratio(rates[0], rates[1]),
                    times,
                    load.hot || !place.isPostgres() ? "" : load.target + ": " + times.verdictAtLeast(load.target));
        }
    }
}
