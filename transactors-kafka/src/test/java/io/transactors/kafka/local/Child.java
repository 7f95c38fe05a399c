package io.transactors.kafka.local;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.SECONDS;

import io.transactors.durable.internal.common.Joins;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;

/** Another JVM with this one's class path. It says when it is ready, and ends when its input does. */
public final class Child implements AutoCloseable {
    public static final String READY = "ready";

    private final Process process;
    private final Path log;
    private final Thread listener;
    private final CountDownLatch readyOrEnded = new CountDownLatch(1);

    /** {@code quick} trades speed for a quicker start. Its log and its temporary files go to {@code folder}. */
    public Child(Class<?> main, List<String> arguments, boolean quick, Path folder, Consumer<String> onLine)
            throws IOException {
        Files.createDirectories(folder);
        log = folder.resolve("log");
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx768m",
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=" + (quick ? 1 : 4),
                "--enable-native-access=ALL-UNNAMED",
                "-Djava.io.tmpdir=" + folder,
                "-Dlogback.configurationFile=logback-programs.xml",
                "-Dkafka.log=WARN",
                main.getName()));
        command.addAll(arguments);
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment().put("CLASSPATH", System.getProperty("java.class.path"));
        process = builder.redirectError(ProcessBuilder.Redirect.appendTo(log.toFile()))
                .start();
        listener = new Thread(() -> listen(onLine));
        listener.setDaemon(true);
        listener.start();
    }

    private void listen(Consumer<String> onLine) {
        try (BufferedReader lines = process.inputReader(UTF_8)) {
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                if (line.equals(READY)) {
                    readyOrEnded.countDown();
                } else {
                    onLine.accept(line);
                }
            }
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        } finally {
            readyOrEnded.countDown();
        }
    }

    /** In the child. */
    public static void whenInputEnds(Runnable action) {
        new Thread(() -> {
                    try {
                        System.in.transferTo(OutputStream.nullOutputStream());
                    } catch (IOException ended) {
                        // That is an end too.
                    }
                    action.run();
                })
                .start();
    }

    public void awaitReady() throws InterruptedException, IOException {
        if (!readyOrEnded.await(120, SECONDS) || process.waitFor(20, MILLISECONDS)) {
            throw new IllegalStateException("A JVM did not start: " + Files.readString(log));
        }
    }

    /** {@code name} is STOP or CONT. */
    public void signal(String name) throws IOException, InterruptedException {
        if (!process.isAlive()
                || new ProcessBuilder("sh", "-c", "kill -" + name + " " + process.pid())
                                .start()
                                .waitFor()
                        != 0) {
            throw new IllegalStateException("A JVM has ended by itself; see " + log);
        }
    }

    /** Asks it to end, and waits until it has. */
    public void finish() throws IOException, InterruptedException {
        process.getOutputStream().close();
        if (!process.waitFor(90, SECONDS) || process.exitValue() != 0) {
            throw new IllegalStateException("A JVM did not end well; see " + log);
        }
        listener.join();
    }

    /** As {@code kill -9}. */
    @Override
    public void close() {
        process.toHandle().destroyForcibly(); // Process's own method would drop the lines that are still in the pipe
        process.onExit().join();
        Joins.uninterruptibly(listener, Long.MAX_VALUE);
    }
}
