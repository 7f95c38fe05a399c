package io.transactors.bench.durable;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.transactors.durable.StoreOptions;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Path;

/** A child JVM with the store open. It answers each line of threads, milliseconds, keys and hotness with a rate. */
final class OtherJvm implements AutoCloseable {
    private static final String PLACE_VARIABLE = "BENCH_PLACE";

    private final Process process;
    private final PrintStream commands;
    private final BufferedReader replies;

    /** One that {@code tellsOfRequests} writes a line at the start of each handler. */
    OtherJvm(Place place, boolean tellsOfRequests) throws IOException {
        ProcessBuilder builder = new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx256m",
                "-Xlog:disable",
                "--enable-native-access=ALL-UNNAMED",
                "-cp",
                System.getProperty("java.class.path"),
                OtherJvm.class.getName(),
                String.valueOf(tellsOfRequests));
        builder.environment().put(PLACE_VARIABLE, place.address);
        process = builder.redirectError(Redirect.INHERIT).start();
        commands = new PrintStream(process.getOutputStream(), true, UTF_8);
        replies = process.inputReader(UTF_8);
        place.keep(this);
        nextLine();
    }

    void beginTransfers(int threads, int millis, int keys, boolean hot) {
        commands.println(threads + " " + millis + " " + keys + " " + hot);
    }

    String nextLine() throws IOException {
        String line = replies.readLine();
        if (line == null) {
            throw new IOException("A child JVM has ended");
        }
        return line;
    }

    @Override
    public void close() {
        commands.close();
        process.onExit().join();
    }

    public static void main(String[] arguments) throws IOException {
        PrintStream replies = System.out;
        System.setOut(System.err);
        try (Place place = new Place(System.getenv(PLACE_VARIABLE))) {
            Accounts accounts = Boolean.parseBoolean(arguments[0]) ? new Accounts(replies::println) : new Accounts();
            place.open(StoreOptions.defaults(), accounts);
            replies.println();
            BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
            for (String line = input.readLine(); line != null; line = input.readLine()) {
                String[] words = line.split(" ", -1);
                int keys = Integer.parseInt(words[2]);
                boolean hot = Boolean.parseBoolean(words[3]);
                replies.println(Bench.rate(
                        Integer.parseInt(words[0]), Integer.parseInt(words[1]), () -> accounts.transfer(keys, hot)));
            }
        }
    }
}
