package io.transactors.kafka.ledger;

import static java.util.concurrent.TimeUnit.SECONDS;

import io.transactors.durable.StoreOptions;
import io.transactors.internal.support.Deadline;
import io.transactors.kafka.KafkaStore;
import io.transactors.kafka.Programs;
import io.transactors.kafka.ledger.Accounts.Account;
import io.transactors.kafka.local.LocalCluster;
import java.io.PrintStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;
import picocli.CommandLine;
import picocli.CommandLine.Option;

/** Lets customers pay each other for a while, and audits the accounts from a store that has only the topics to go by. */
@CommandLine.Command(
        name = "ledger",
        description = "Customers pay each other, with transfers as messages between accounts.")
public final class LedgerRun implements Callable<Integer> {
    private static final List<String> NAMES =
            IntStream.range(0, 100).mapToObj(number -> "a-" + number).toList();
    private static final long MOST_CENTS = 30_000;

    @CommandLine.Spec
    CommandLine.Model.CommandSpec spec;

    @Option(names = "--clients", description = "Customers.")
    int clients = 100;

    @Option(names = "--seconds", description = "How long they pay each other.")
    int seconds = 5;

    @Override
    public Integer call() throws Exception {
        Programs.requireRange(spec, "--clients", clients, 1, 1000);
        Programs.requireRange(spec, "--seconds", seconds, 1, 3600);
        try (LocalCluster cluster = new LocalCluster(1, Map.of(), true)) {
            System.out.println("broker: " + cluster.addresses());
            return demonstrate(cluster.config("ledger"), StoreOptions.defaults(), clients, seconds, System.out) ? 0 : 1;
        }
    }

    public static boolean demonstrate(
            Properties config, StoreOptions options, int clients, int seconds, PrintStream out) throws Exception {
        Accounts accounts = new Accounts();
        ExecutorService customers = Executors.newFixedThreadPool(clients);
        try {
            long acknowledged = 0;
            try (KafkaStore store = KafkaStore.open(config, options, accounts)) {
                accounts.call(NAMES.get(0), new Accounts.Get()); // the store is at work once this is answered
                long end = Deadline.after(SECONDS.toNanos(seconds));
                for (Future<Long> payments : customers.invokeAll(
                        Collections.<Callable<Long>>nCopies(clients, () -> payUntil(end, accounts)))) {
                    acknowledged += payments.get();
                }
            }
            config.put(
                    "state.dir",
                    Path.of(config.getProperty("state.dir"), "auditor").toString());
            try (KafkaStore store = KafkaStore.open(config, options, accounts)) {
                while (store.backlog() > 0) {
                    Thread.sleep(50);
                }
                List<Account> all = new ArrayList<>();
                for (Future<Account> account : customers.invokeAll(NAMES.stream()
                        .<Callable<Account>>map(name -> () -> accounts.call(name, new Accounts.Get()))
                        .toList())) {
                    all.add(account.get());
                }
                return audit(all, acknowledged, out);
            }
        } finally {
            customers.shutdownNow();
        }
    }

    private static long payUntil(long end, Accounts accounts) {
        ThreadLocalRandom random = ThreadLocalRandom.current();
        long payments = 0;
        do {
            String to = NAMES.get(random.nextInt(NAMES.size()));
            accounts.send(
                    NAMES.get(random.nextInt(NAMES.size())), new Accounts.Pay(to, random.nextLong(1, MOST_CENTS)));
            payments++;
        } while (!Deadline.hasPassed(end));
        return payments;
    }

    public static boolean audit(List<Account> accounts, long acknowledged, PrintStream out) {
        long cents = accounts.stream().mapToLong(Account::cents).sum();
        long paid = accounts.stream().mapToLong(Account::paid).sum();
        long declined = accounts.stream().mapToLong(Account::declined).sum();
        long received = accounts.stream().mapToLong(Account::received).sum();
        long expected = Accounts.OPENING.cents() * accounts.size();
        out.println("payments acknowledged: " + acknowledged);
        out.println("paid: " + paid + ", declined: " + declined + ", received: " + received);
        out.println("cents: " + cents + " of " + expected);
        return cents == expected && paid + declined == acknowledged && received == paid;
    }
}
