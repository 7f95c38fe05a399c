package io.transactors.durable.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.transactors.durable.faults.Block.Ending;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.PrintStream;
import java.lang.ProcessBuilder.Redirect;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicInteger;

/** A {@link Node} as its parent sees it, and the clients that keep it busy until it ends. */
final class Child {
    static final String REFUSALS = "blocks refused for want of the database";

    private static final int CLIENTS = 4;
    private static final int LONGEST_REST_MILLIS = 120;
    private static final List<String> DIED = List.of(Ending.UNKNOWN.name(), "its JVM was killed");
    private static final List<String> QUICK_START = List.of(
            "-Xmx48m",
            "-XX:+UseSerialGC",
            "-XX:TieredStopAtLevel=1",
            "-XX:-UsePerfData",
            "-XX:+ExitOnOutOfMemoryError",
            "-Xlog:disable",
            // Logback would take a third of the start.
            "-Dslf4j.provider=org.slf4j.helpers.NOP_FallbackServiceProvider",
            "-Dslf4j.internal.verbosity=WARN",
            "--enable-native-access=ALL-UNNAMED");

    final boolean isNew;

    private final History history;
    private final Process process;
    private final PrintStream commands;
    private final Map<String, BlockingQueue<List<String>>> replies = new ConcurrentHashMap<>();
    private final List<Thread> clients = new ArrayList<>();
    private final Thread listener = new Thread(this::listen);
    private final AtomicInteger returned = new AtomicInteger();
    private volatile boolean hurried;
    private volatile boolean ending;

    /** {@code archive} is the JVM option that writes or uses the class-data archive. */
    Child(History history, String store, boolean isNew, Path folder, String archive) throws IOException {
        this.history = history;
        this.isNew = isNew;
        List<String> command = new ArrayList<>(QUICK_START);
        command.add(0, Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of(archive, "-Djava.io.tmpdir=" + folder, "-cp", System.getProperty("java.class.path")));
        command.addAll(List.of(Node.class.getName(), isNew ? "new" : "old"));
        ProcessBuilder builder = new ProcessBuilder(command)
                .redirectError(Redirect.appendTo(folder.resolve("children.log").toFile()));
        builder.environment().put(Node.STORE_VARIABLE, store);
        process = builder.start();
        commands = new PrintStream(process.getOutputStream(), true, UTF_8);
        listener.start();
    }

    private void listen() {
        try (BufferedReader lines = process.inputReader(UTF_8)) {
            // A reply is one write to a pipe, so a kill does not cut it in two.
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                List<String> words = List.of(line.split(" ", -1));
                if (line.equals(Node.READY)) {
                    startClients();
                } else {
                    replies.get(words.get(0)).add(words.subList(1, words.size()));
                }
            }
        } catch (IOException | RuntimeException failure) {
            history.problems.add("A child's replies could not be read: " + failure);
        }
        if (!ending) {
            history.problems.add("A child ended by itself. See children.log.");
        }
        ending = true;
        replies.values().forEach(queue -> queue.add(DIED));
    }

    private synchronized void startClients() {
        for (int i = 0; i < CLIENTS; i++) {
            int client = history.clients.incrementAndGet();
            BlockingQueue<List<String>> queue = new LinkedBlockingQueue<>();
            replies.put(String.valueOf(client), queue);
            Thread thread = new Thread(() -> work(client, queue));
            clients.add(thread);
            thread.start();
        }
    }

    private void work(int client, BlockingQueue<List<String>> queue) {
        Script script = new Script(history.seed + client, history.entries, isNew);
        try {
            while (!ending) {
                List<Step> steps = script.next();
                long began = System.nanoTime();
                commands.println(
                        client + " " + steps.stream().map(Step::toString).collect(joining(" ")));
                if (record(client, steps, began, queue.take()) == Ending.RETURNED) {
                    script.returned(steps);
                    returned.incrementAndGet();
                }
                Thread.sleep(hurried ? 0 : ThreadLocalRandom.current().nextInt(LONGEST_REST_MILLIS));
            }
        } catch (InterruptedException | RuntimeException failure) {
            history.problems.add("A client failed: " + failure);
        }
    }

    private Ending record(int client, List<Step> steps, long began, List<String> reply) {
        long ended = System.nanoTime();
        Ending how = Ending.valueOf(reply.get(0));
        List<Seen> seen = List.of();
        if (how == Ending.UNKNOWN) {
            history.count("blocks with no outcome, " + reply.get(1));
        } else if (how == Ending.REFUSED) {
            history.count(reply.get(1).equals("CallFailedException") ? "blocks refused by an old version" : REFUSALS);
        } else {
            history.count("blocks with a result");
            seen = reply.stream().skip(1).map(Seen::parse).toList();
        }
        history.blocks.add(new Block(client, steps, began, ended, how, seen));
        return how;
    }

    int returned() {
        return returned.get();
    }

    synchronized boolean hasClient(int client) {
        return replies.containsKey(String.valueOf(client));
    }

    /** Without rests between blocks, a fault is likely to hit one. */
    void hurry(boolean on) {
        hurried = on;
    }

    void signal(String name) throws IOException, InterruptedException {
        if (process.isAlive()) {
            Control.run("bash", "-c", "kill -" + name + " " + process.pid());
        }
    }

    void kill() throws InterruptedException {
        ending = true;
        process.toHandle().destroyForcibly(); // Process's own method would drop the replies that are in the pipe
        process.waitFor();
        listener.join();
        stopClients();
        commands.close();
    }

    /** Lets the blocks in hand end. The JVM goes on handling requests. */
    void stopClients() throws InterruptedException {
        ending = true;
        List<Thread> threads;
        synchronized (this) {
            threads = List.copyOf(clients);
        }
        Control.await("the blocks in hand to end", () -> threads.stream().noneMatch(Thread::isAlive));
    }

    /** Has the JVM close its store and exit. */
    void shutDown() throws InterruptedException {
        stopClients();
        commands.close();
        Control.await("a child to close its store", () -> !process.isAlive());
        if (process.exitValue() != 0) {
            history.problems.add("A child failed while it closed. See children.log.");
        }
    }
}
