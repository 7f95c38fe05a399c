package io.transactors.managers;

import com.zaxxer.hikari.HikariDataSource;
import io.transactors.managers.Contender.Manager;
import java.io.PrintStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.function.IntToLongFunction;
import java.util.stream.IntStream;
import org.springframework.boot.logging.LogLevel;
import org.springframework.boot.logging.LoggingSystem;
import org.springframework.jdbc.core.JdbcTemplate;

/**
 * Times each transaction under Spring's manager, under a second one of those as a control, and under the block's. They share
 * one thread and one connection, and take short turns in random order. A round's ratio thus sees one state of the machine.
 */
public final class ManagerBenchmark {
    private static final int ROWS = 1000;
    private static final int ROUNDS = 200;
    private static final int WARM_UP_ROUNDS = 150;
    private static final long TURN_NANOS = TimeUnit.MILLISECONDS.toNanos(30);

    /** The normal distribution's, for 95%. */
    private static final double QUANTILE = 1.96;

    /** @param contenders Spring's manager, the control, and the block's */
    private record Race(String name, boolean writes, List<IntToLongFunction> contenders) {}

    private final int rounds;
    private final long turnNanos;
    private long writes;

    private ManagerBenchmark(int rounds, long turnNanos) {
        this.rounds = rounds;
        this.turnNanos = turnNanos;
    }

    public static void main(String[] arguments) {
        if (arguments.length > 1 || (arguments.length == 1 && !arguments[0].startsWith("jdbc:"))) {
            System.err.println(
                    "Usage: ManagerBenchmark [JDBC URL]. The default is H2 in memory. It makes and drops the table "
                            + Work.TABLE + ".");
            System.exit(2);
        }
        LoggingSystem.get(ManagerBenchmark.class.getClassLoader()).setLogLevel(null, LogLevel.WARN);
        run(
                arguments.length == 0 ? "jdbc:h2:mem:benchmark" : arguments[0],
                WARM_UP_ROUNDS,
                ROUNDS,
                TURN_NANOS,
                System.out);
    }

    static void run(String url, int warmUpRounds, int rounds, long turnNanos, PrintStream out) {
        try (HikariDataSource pool = new HikariDataSource()) {
            pool.setJdbcUrl(url);
            pool.setMaximumPoolSize(1);
            JdbcTemplate jdbc = new JdbcTemplate(pool);
            jdbc.execute("create table " + Work.TABLE + " (id int primary key, balance bigint not null)");
            try {
                IntStream.range(0, ROWS).forEach(id -> jdbc.update("insert into " + Work.TABLE + " values (?, 0)", id));
                ManagerBenchmark benchmark = new ManagerBenchmark(rounds, turnNanos);
                benchmark.raceOn(pool, warmUpRounds, out);
                Long stored = jdbc.queryForObject("select sum(balance) from " + Work.TABLE, Long.class);
                if (stored == null || stored != benchmark.writes) {
                    throw new IllegalStateException(
                            benchmark.writes + " writes returned, but " + stored + " are stored");
                }
            } finally {
                jdbc.execute("drop table " + Work.TABLE);
            }
        }
    }

    private void raceOn(HikariDataSource pool, int warmUpRounds, PrintStream out) {
        try (Contender jdbc = new Contender(Manager.SPRING, false, pool);
                Contender jdbcControl = new Contender(Manager.SPRING, false, pool);
                Contender jdbcBlock = new Contender(Manager.BLOCK, false, pool);
                Contender jpa = new Contender(Manager.SPRING, true, pool);
                Contender jpaControl = new Contender(Manager.SPRING, true, pool);
                Contender jpaBlock = new Contender(Manager.BLOCK, true, pool)) {
            List<Race> races = List.of(
                    new Race(
                            "JDBC read", false, List.of(jdbc.work::read, jdbcControl.work::read, jdbcBlock.work::read)),
                    new Race(
                            "JDBC write",
                            true,
                            List.of(jdbc.work::write, jdbcControl.work::write, jdbcBlock.work::write)),
                    new Race("JPA read", false, List.of(jpa.work::read, jpaControl.work::read, jpaBlock.work::read)),
                    new Race(
                            "JPA write", true, List.of(jpa.work::write, jpaControl.work::write, jpaBlock.work::write)));
            for (int i = 0; i < warmUpRounds; i++) {
                races.forEach(this::round);
            }
            out.printf(
                    "JDK %s, %d rounds. Time against Spring's manager, with its 95%% interval.%n",
                    Runtime.version(), rounds);
            out.printf("%-12s %10s   %-24s %s%n", "transaction", "Spring, us", "control", "block");
            races.forEach(race -> report(race, out));
        }
    }

    private void report(Race race, PrintStream out) {
        List<double[]> times =
                IntStream.range(0, rounds).mapToObj(i -> round(race)).toList();
        double spring = times.stream().mapToDouble(round -> round[0]).sorted().toArray()[rounds / 2];
        out.printf(
                Locale.ROOT, "%-12s %10.1f   %-24s %s%n", race.name, spring / 1000, ratio(times, 1), ratio(times, 2));
    }

    /** The geometric mean of the rounds' ratios. */
    private static String ratio(List<double[]> times, int contender) {
        double[] logs = times.stream()
                .mapToDouble(round -> Math.log(round[contender] / round[0]))
                .toArray();
        double mean = Arrays.stream(logs).average().orElseThrow();
        double variance =
                Arrays.stream(logs).map(log -> (log - mean) * (log - mean)).sum() / (logs.length - 1);
        double margin = QUANTILE * Math.sqrt(variance / logs.length);
        return String.format(
                Locale.ROOT, "%.3f (%.3f to %.3f)", Math.exp(mean), Math.exp(mean - margin), Math.exp(mean + margin));
    }

    /** Each contender's nanoseconds for a transaction. */
    private double[] round(Race race) {
        List<Integer> order = new ArrayList<>(List.of(0, 1, 2));
        Collections.shuffle(order);
        double[] nanos = new double[order.size()];
        for (int contender : order) {
            IntToLongFunction transaction = race.contenders.get(contender);
            long began = System.nanoTime();
            long elapsed;
            int count = 0;
            do {
                if (transaction.applyAsLong(count++ % ROWS) < 0) {
                    throw new IllegalStateException("A balance is negative");
                }
                elapsed = System.nanoTime() - began;
            } while (elapsed < turnNanos);
            writes += race.writes ? count : 0;
            nanos[contender] = (double) elapsed / count;
        }
        return nanos;
    }
}
