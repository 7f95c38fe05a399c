package io.transactors.examples.ledger;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Lets customers use the ledger for a while, and audits it.
 *
 * @param place PostgreSQL's URL, or an SQLite file
 * @param clients how many customers each JVM has
 * @param crash whether JVMs are killed and started again meanwhile
 */
public record LedgerRun(String place, int jvms, int clients, int seconds, boolean crash) {
    private static final int LONGEST_TIME_BETWEEN_KILLS = 1000;

    public boolean demonstrate(PrintWriter out) throws IOException, InterruptedException {
        Queue<String> acknowledged = new ConcurrentLinkedQueue<>();
        boolean inThisJvm = jvms == 1 && !crash;
        try (Ledger ledger = new Ledger(place)) {
            ledger.openAccounts();
            out.println("transfers of earlier runs: " + Audit.sum(ledger.snapshot(), Accounts.Account::payments));
            if (inThisJvm) {
                try (Customers customers = new Customers(ledger, clients, acknowledged::add)) {
                    TimeUnit.SECONDS.sleep(seconds);
                }
            }
        }
        if (!inThisJvm) {
            out.println("kills: " + runBranches(acknowledged::add));
        }
        out.println("transfers acknowledged: " + acknowledged.size());
        try (Ledger ledger = new Ledger(place)) {
            return Audit.holds(ledger, acknowledged, out);
        }
    }

    /** Returns the number of kills. */
    private int runBranches(Consumer<String> onTransfer) throws IOException, InterruptedException {
        Path scratch = Files.createTempDirectory("ledger");
        List<Branch> branches = new ArrayList<>();
        try {
            while (branches.size() < jvms) {
                branches.add(new Branch(place, clients, scratch, onTransfer));
            }
            for (Branch branch : branches) {
                branch.awaitFirstTransfer();
            }
            int kills = 0;
            long end = System.nanoTime() + TimeUnit.SECONDS.toNanos(seconds);
            do {
                Thread.sleep(ThreadLocalRandom.current().nextInt(LONGEST_TIME_BETWEEN_KILLS));
                if (crash) {
                    int victim = ThreadLocalRandom.current().nextInt(jvms);
                    branches.get(victim).awaitFirstTransfer();
                    branches.get(victim).kill();
                    branches.set(victim, new Branch(place, clients, scratch, onTransfer));
                    kills++;
                }
            } while (end - System.nanoTime() > 0);
            for (Branch branch : branches) {
                branch.finish();
            }
            return kills;
        } finally {
            for (Branch branch : branches) {
                branch.kill();
            }
            delete(scratch);
        }
    }

    private static void delete(Path folder) throws IOException {
        try (Stream<Path> files = Files.walk(folder)) {
            for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(file);
            }
        }
    }

    /** The URL may hold a password. */
    @Override
    public String toString() {
        return "a run of the ledger on " + jvms + " JVMs";
    }
}
