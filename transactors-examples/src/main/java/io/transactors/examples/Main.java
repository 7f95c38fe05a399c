package io.transactors.examples;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import io.transactors.examples.Arguments.Accounts;
import io.transactors.examples.Arguments.Count;
import io.transactors.examples.Arguments.JdbcUrl;
import io.transactors.examples.Arguments.Jvms;
import io.transactors.examples.Arguments.Names;
import io.transactors.examples.Arguments.Parties;
import io.transactors.examples.Arguments.Positive;
import io.transactors.examples.Arguments.PostgresUrl;
import io.transactors.examples.Arguments.Rate;
import io.transactors.examples.Arguments.Threads;
import io.transactors.examples.dbtier.DbTier;
import io.transactors.examples.handmade.HandmadeBarrier;
import io.transactors.examples.handmade.HandmadeRendezvous;
import io.transactors.examples.handmade.HandmadeSyncQueue;
import io.transactors.examples.ledger.LedgerRun;
import io.transactors.examples.trace.Trace;
import java.io.IOException;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.ScopeType;
import picocli.CommandLine.UnmatchedArgumentException;

/** The command line of the examples. The programs themselves know nothing of it. */
@Command(
        name = "transactors-examples",
        description = "Runs an example, which checks its own result.",
        scope = ScopeType.INHERIT,
        showDefaultValues = true,
        sortOptions = false,
        synopsisSubcommandLabel = "COMMAND",
        exitCodeListHeading = "Exit status:%n",
        exitCodeList = {"0:The check held.", "1:The check or the program failed.", "2:A bad argument."})
public final class Main {
    private static final int SAMPLE_WORDS = 100_000;
    private static final int POOL_SIZE = 2;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            scope = ScopeType.INHERIT,
            description = "Shows this help.")
    boolean help;

    private final PrintWriter out;

    private Main(PrintWriter out) {
        this.out = out;
    }

    public static void main(String[] arguments) {
        System.setErr(new Passwords(arguments).hideIn(System.err)); // logs go there
        System.exit(execute(arguments, console(System.out), console(System.err)));
    }

    private static PrintWriter console(PrintStream stream) {
        return new PrintWriter(stream, true, Charset.defaultCharset());
    }

    static int execute(String[] arguments, PrintWriter out, PrintWriter err) {
        // Not at the root of the jar, where it would also configure programs that depend on this one.
        System.getProperties().putIfAbsent("logback.configurationFile", "io/transactors/examples/logback.xml");
        Passwords passwords = new Passwords(arguments);
        return new CommandLine(new Main(out))
                .setOut(out)
                .setErr(err)
                .setExpandAtFiles(false)
                .setParameterExceptionHandler((mistake, given) -> {
                    err.println(passwords.hideIn(complaint(mistake)) + " (see --help)");
                    return ExitCode.USAGE;
                })
                .setExecutionExceptionHandler((failure, command, parsed) -> {
                    err.println(command.getCommandName() + " failed: " + passwords.hideIn(oneLine(failure)));
                    return ExitCode.SOFTWARE;
                })
                .execute(arguments);
    }

    private static String complaint(ParameterException mistake) {
        if (mistake instanceof UnmatchedArgumentException unmatched
                && !unmatched.getSuggestions().isEmpty()) {
            return oneLine(mistake) + ". Did you mean "
                    + unmatched.getSuggestions().get(0) + "?";
        }
        return oneLine(mistake);
    }

    private static String oneLine(Exception failure) {
        return Objects.toString(failure.getMessage(), failure.toString()).replaceAll("\\s*\\R\\s*", " ");
    }

    @Command(name = "hello", description = "A rolled-back send has no effect.")
    int hello() {
        return verdict(Hello.demonstrate(out));
    }

    @Command(name = "db-tier", description = "A cache in memory and the tables of a database commit together.")
    int dbTier(
            @Option(
                            names = "--jdbc-url",
                            paramLabel = "URL",
                            defaultValue = "jdbc:h2:mem:papers",
                            converter = JdbcUrl.class,
                            description =
                                    "A PostgreSQL, MariaDB, SQLite or H2 database, with any user and password. Rows already in Paper and PaperAuthor are loaded and kept.")
                    String url,
            @Option(
                            names = "--clients",
                            paramLabel = "N",
                            defaultValue = "4",
                            converter = Threads.class,
                            description = "Application transactors.")
                    int clients,
            @Option(
                            names = "--papers",
                            paramLabel = "N",
                            defaultValue = "5000",
                            converter = Count.class,
                            description = "Papers to try, over all clients.")
                    int papers,
            @Option(
                            names = "--fail-rate",
                            paramLabel = "RATE",
                            defaultValue = "0.1",
                            converter = Rate.class,
                            description = "Share of blocks that throw after the database's reply.")
                    double failRate,
            @Option(names = "--log-only", description = "Send to the database without waiting for its reply.")
                    boolean logOnly)
            throws SQLException {
        HikariConfig config = new HikariConfig();
        config.setJdbcUrl(url);
        config.setMaximumPoolSize(POOL_SIZE);
        try (HikariDataSource pool = new HikariDataSource(config)) {
            DbTier.Result result = DbTier.run(pool, new DbTier.Workload(clients, papers, failRate, logOnly, true));
            out.println("papers loaded: " + result.loaded());
            out.println("commits: " + result.commits());
            out.println("rollbacks: " + result.rollbacks());
            out.println("reader checks: " + result.checks());
            out.println("papers a second: " + Math.round(result.papersPerSecond()));
            return verdict(result.consistent());
        }
    }

    @Command(
            name = "server",
            description = "A server's ids have no gap and no duplicate, though requests and blocks fail.")
    int server(
            @Option(
                            names = "--clients",
                            paramLabel = "N",
                            defaultValue = "4",
                            converter = Threads.class,
                            description = "Client transactors.")
                    int clients,
            @Option(
                            names = "--blocks",
                            paramLabel = "N",
                            defaultValue = "1000",
                            converter = Count.class,
                            description = "Blocks for each client.")
                    int blocks,
            @Option(
                            names = "--requests",
                            paramLabel = "N",
                            defaultValue = "3",
                            converter = Count.class,
                            description = "Requests in each block.")
                    int requests,
            @Option(
                            names = "--fail-rate",
                            paramLabel = "RATE",
                            defaultValue = "0.1",
                            converter = Rate.class,
                            description = "Share of requests, and of blocks, that throw.")
                    double failRate) {
        return verdict(UniqueIds.demonstrate(clients, blocks, requests, failRate, out));
    }

    @Command(name = "ledger", description = "Stored accounts, receipts and timers outlive their JVMs.")
    int ledger(
            @Option(
                            names = "--file",
                            paramLabel = "FILE",
                            defaultValue = "ledger.db",
                            description = "The SQLite file. A later run goes on from it.")
                    Path file,
            @Option(
                            names = "--jdbc-url",
                            paramLabel = "URL",
                            converter = PostgresUrl.class,
                            description = "A PostgreSQL database, in place of the file.")
                    @Nullable
                    String url,
            @Option(
                            names = "--jvms",
                            paramLabel = "N",
                            defaultValue = "1",
                            converter = Jvms.class,
                            description = "JVMs that share the ledger.")
                    int jvms,
            @Option(names = "--crash", description = "Kill the JVMs at random, and start them again.") boolean crash,
            @Option(
                            names = "--clients",
                            paramLabel = "N",
                            defaultValue = "8",
                            converter = Threads.class,
                            description = "Customers in each JVM.")
                    int clients,
            @Option(
                            names = "--seconds",
                            paramLabel = "N",
                            defaultValue = "5",
                            converter = Count.class,
                            description = "How long they pay each other.")
                    int seconds)
            throws IOException, InterruptedException {
        String place = url == null ? file.toAbsolutePath().toString() : url;
        return verdict(new LedgerRun(place, jvms, clients, seconds, crash).demonstrate(out));
    }

    @Command(name = "bank", description = "Transfers between account servers never change the audited total.")
    int bank(
            @Option(
                            names = "--servers",
                            paramLabel = "N",
                            defaultValue = "4",
                            converter = Accounts.class,
                            description = "Account servers.")
                    int servers,
            @Option(
                            names = "--clients",
                            paramLabel = "N",
                            defaultValue = "32",
                            converter = Threads.class,
                            description = "Client transactors.")
                    int clients,
            @Option(
                            names = "--transfers",
                            paramLabel = "N",
                            defaultValue = "500",
                            converter = Count.class,
                            description = "Transfers for each client.")
                    int transfers) {
        return verdict(Bank.demonstrate(servers, clients, () -> Demand.of(transfers), out));
    }

    @Command(name = "barrier", description = "Parties pass a barrier together or not at all.")
    int barrier(
            @Option(
                            names = "--parties",
                            paramLabel = "N",
                            defaultValue = "4",
                            converter = Threads.class,
                            description = "Parties.")
                    int parties,
            @Option(
                            names = "--rounds",
                            paramLabel = "N",
                            defaultValue = "1000",
                            converter = Count.class,
                            description = "Meetings.")
                    int rounds) {
        return verdict(Lockstep.demonstrate(parties, rounds, out));
    }

    @Command(name = "rendezvous", description = "Three parties swap values in one commit.")
    int rendezvous(
            @Option(
                            names = "--rounds",
                            paramLabel = "N",
                            defaultValue = "1000",
                            converter = Count.class,
                            description = "Swaps.")
                    int rounds) {
        return verdict(ThreeWaySwap.demonstrate(rounds, out));
    }

    @Command(name = "sync-queue", description = "A put and its take commit together.")
    int syncQueue(
            @Option(
                            names = "--items",
                            paramLabel = "N",
                            defaultValue = "1000",
                            converter = Count.class,
                            description = "Items to hand over.")
                    int items) {
        return verdict(HandOff.demonstrate(items, out));
    }

    @Command(name = "figure-2", description = "The paper's queue, barrier and rendezvous, built from send and receive.")
    int figure2() {
        boolean queue = HandmadeSyncQueue.demonstrate(out);
        boolean barrier = HandmadeBarrier.demonstrate(out);
        boolean rendezvous = HandmadeRendezvous.demonstrate(out);
        return verdict(queue && barrier && rendezvous);
    }

    @Command(name = "word-count", description = "Workers merge their counts and meet at a barrier inside their blocks.")
    int wordCount(
            @Option(
                            names = "--workers",
                            paramLabel = "N",
                            defaultValue = "4",
                            converter = Threads.class,
                            description = "Workers.")
                    int workers,
            @Option(
                            names = "--rounds",
                            paramLabel = "N",
                            defaultValue = "10",
                            converter = Positive.class,
                            description = "Rounds into which the text is split.")
                    int rounds,
            @Parameters(
                            arity = "0..1",
                            paramLabel = "FILE",
                            description = "UTF-8 text that fits in memory. Without it, generated words.")
                    @Nullable
                    Path file)
            throws IOException {
        String text = file == null ? WordCount.sampleText(SAMPLE_WORDS) : read(file);
        return verdict(WordCount.demonstrate(text, workers, rounds, out));
    }

    @Command(name = "trace", description = "Draws a rendezvous with one failure as an HTML timeline.")
    int trace(
            @Option(
                            names = "--names",
                            paramLabel = "A,B,C",
                            defaultValue = "grocer,baker,dairy",
                            converter = Names.class,
                            description = "The three parties. The second one fails.")
                    Parties parties,
            @Parameters(
                            arity = "0..1",
                            paramLabel = "FILE",
                            defaultValue = "trace.html",
                            description = "The page to write or replace.")
                    Path page)
            throws IOException {
        return verdict(Trace.demonstrate(parties.names(), page, out));
    }

    private static String read(Path file) throws IOException {
        try {
            return Files.readString(file);
        } catch (IOException failure) {
            throw new IOException("cannot read " + file + " as UTF-8 text: " + failure, failure);
        }
    }

    private int verdict(boolean consistent) {
        out.println("consistent: " + consistent);
        return consistent ? ExitCode.OK : ExitCode.SOFTWARE;
    }
}
