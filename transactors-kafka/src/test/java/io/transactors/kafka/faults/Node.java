package io.transactors.kafka.faults;

import static io.transactors.stm.Stm.atomic;
import static java.util.concurrent.TimeUnit.MILLISECONDS;

import io.transactors.durable.StoreOptions;
import io.transactors.kafka.KafkaStore;
import io.transactors.kafka.local.Child;
import io.transactors.stm.CallFailedException;
import io.transactors.stm.OutcomeUnknownException;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Properties;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;

/**
 * A JVM of the fault run, with clients of its own. A client numbers its blocks from 1, and prints each that has returned.
 * After an unknown outcome it takes a new name, so only a name's last block is in doubt.
 */
public final class Node {
    static final StoreOptions OPTIONS = StoreOptions.defaults()
            .partitions(6)
            .retryDelays(Collections.nCopies(20, Duration.ofMillis(10)).toArray(Duration[]::new));

    private static final int CLIENTS = 4;

    private final Books books = new Books();
    private volatile boolean leaving;

    private Node() {}

    /** A block pays into two books. A caller pays into one. */
    static List<String> keysOf(String client) {
        int first = Math.floorMod(client.hashCode(), Books.KEYS.size());
        return client.startsWith("caller")
                ? List.of(Books.KEYS.get(first))
                : List.of(Books.KEYS.get(first), Books.KEYS.get((first + 7) % Books.KEYS.size()));
    }

    private void work(String role) {
        while (!leaving) {
            String client =
                    role + "-" + Long.toHexString(ThreadLocalRandom.current().nextLong());
            try {
                System.out.println(client + " 0");
                for (long number = 1; !leaving; number++) {
                    pay(
                            client,
                            new Books.Pay(
                                    client, number, ThreadLocalRandom.current().nextLong(1, 1000)));
                    System.out.println(client + " " + number);
                    LockSupport.parkNanos(MILLISECONDS.toNanos(20));
                }
            } catch (OutcomeUnknownException | CallFailedException inDoubt) {
                // A call fails if a busy machine makes its handler pass the time limit.
                System.err.println(inDoubt);
            }
        }
    }

    private void pay(String client, Books.Pay pay) {
        List<String> keys = keysOf(client);
        if (keys.size() > 1) {
            atomic(() -> keys.forEach(key -> books.send(key, pay)));
        } else if (books.call(keys.get(0), pay).last().get(client) != pay.number()) {
            throw new IllegalStateException("A call got another call's reply.");
        }
    }

    /** Its arguments are the brokers' addresses, its state folder, and whether time limits are short. */
    public static void main(String[] arguments) throws Exception {
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) -> {
            failure.printStackTrace();
            Runtime.getRuntime().halt(1);
        });
        Properties config = new Properties();
        config.put("bootstrap.servers", arguments[0]);
        config.put("application.id", "faults");
        config.put("state.dir", arguments[1]);
        config.put("repartition.purge.interval.ms", 3000);
        StoreOptions options = OPTIONS;
        if (Boolean.parseBoolean(arguments[2])) {
            config.put("session.timeout.ms", 2000);
            config.put("transaction.timeout.ms", FaultRun.QUICK_TRANSACTION_MILLIS);
            options = options.handlerTimeout(Duration.ofSeconds(1));
        }
        Node node = new Node();
        Child.whenInputEnds(() -> node.leaving = true);
        try (KafkaStore store = KafkaStore.open(config, options, node.books)) {
            List<Thread> clients = IntStream.range(0, CLIENTS)
                    .mapToObj(i -> new Thread(() -> node.work(i == 0 ? "caller" : "sender")))
                    .toList();
            clients.forEach(Thread::start);
            System.out.println(Child.READY);
            for (Thread client : clients) {
                client.join();
            }
            if (!store.isRunning()) {
                throw new IllegalStateException("The store has stopped.");
            }
        }
    }
}
