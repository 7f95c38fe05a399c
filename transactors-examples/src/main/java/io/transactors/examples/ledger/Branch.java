package io.transactors.examples.ledger;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;

/** A child JVM with customers of its own. It reports each transfer, and ends when its input does, or its parent. */
final class Branch {
    private static final String PLACE_VARIABLE = "LEDGER_PLACE";
    private static final String TRANSFER = "transfer ";

    private final Process process;
    private final Thread listener;
    private final CountDownLatch workingOrEnded = new CountDownLatch(1);

    /** SQLite's driver unpacks a library into {@code scratch}, which a killed JVM leaves there. */
    Branch(String place, int clients, Path scratch, Consumer<String> onTransfer) throws IOException {
        ProcessBuilder builder = new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx256m",
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "--enable-native-access=ALL-UNNAMED",
                "-Djava.io.tmpdir=" + scratch,
                "-Dlogback.configurationFile=io/transactors/examples/logback.xml",
                "-cp",
                System.getProperty("java.class.path"),
                Branch.class.getName(),
                Integer.toString(clients));
        builder.environment().put(PLACE_VARIABLE, place); // others could read a password on the command line
        process = builder.redirectErrorStream(true).start();
        listener = new Thread(() -> listen(onTransfer));
        listener.start();
    }

    private void listen(Consumer<String> onTransfer) {
        try (BufferedReader lines = process.inputReader(UTF_8)) {
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                if (line.startsWith(TRANSFER)) {
                    onTransfer.accept(line.substring(TRANSFER.length()));
                    workingOrEnded.countDown();
                } else {
                    System.err.println(line);
                }
            }
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        } finally {
            workingOrEnded.countDown();
        }
    }

    void awaitFirstTransfer() throws InterruptedException {
        workingOrEnded.await();
        if (!process.isAlive()) {
            throw new IllegalStateException("a JVM has ended by itself");
        }
    }

    /** As {@code kill -9}. */
    void kill() throws IOException, InterruptedException {
        process.toHandle().destroyForcibly(); // Process's own method would drop the lines that are still in the pipe
        process.waitFor();
        listener.join();
        process.getOutputStream().close();
    }

    void finish() throws IOException, InterruptedException {
        process.getOutputStream().close();
        listener.join();
        if (process.waitFor() != 0) {
            throw new IllegalStateException("a JVM has failed");
        }
    }

    public static void main(String[] arguments) throws IOException {
        try (Ledger ledger = new Ledger(System.getenv(PLACE_VARIABLE));
                Customers customers = new Customers(
                        ledger, Integer.parseInt(arguments[0]), receipt -> System.out.println(TRANSFER + receipt))) {
            System.in.transferTo(OutputStream.nullOutputStream());
        }
    }
}
