package io.transactors.examples;

import static io.transactors.stm.Stm.atomic;

import io.transactors.actor.Server;
import io.transactors.actor.Transactor;
import io.transactors.stm.TLong;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Each account is a server. Clients transfer in all directions, so they call the servers in opposite orders, and an
 * auditor that calls them all always finds the same total.
 */
public final class Bank {
    private static final long OPENING_BALANCE = 1_000;
    private static final long LARGEST_TRANSFER = 500;

    private Bank() {}

    static final class Overdrawn extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    /** Adds the amount that it is sent, and replies with its balance. */
    static final class Account extends Server<Long, Long> {
        private final TLong balance = TLong.of(OPENING_BALANCE);

        @Override
        protected Long handle(Long amount) {
            if (balance.add(amount) < 0) {
                throw new Overdrawn();
            }
            return balance.get();
        }
    }

    static final class Client extends Transactor<Void> {
        private final List<Account> accounts;
        private final Demand demand;
        private final long[] moved;
        private long committed;
        private long refused;

        Client(List<Account> accounts, Demand demand) {
            this.accounts = accounts;
            this.demand = demand;
            this.moved = new long[accounts.size()];
        }

        @Override
        protected void run() {
            ThreadLocalRandom random = ThreadLocalRandom.current();
            while (demand.hasMore()) {
                int from = random.nextInt(accounts.size());
                int to = (from + random.nextInt(1, accounts.size())) % accounts.size();
                long amount = random.nextLong(1, LARGEST_TRANSFER + 1);
                try {
                    demand.atomic(() -> {
                        accounts.get(to).call(amount); // undone if the withdrawal is refused
                        accounts.get(from).call(-amount);
                    });
                    moved[to] += amount;
                    moved[from] -= amount;
                    committed++;
                } catch (Overdrawn refusal) {
                    refused++;
                }
            }
        }
    }

    static final class Auditor extends Transactor<Void> {
        private final List<Account> accounts;
        private final LongSummaryStatistics totals = new LongSummaryStatistics();

        Auditor(List<Account> accounts) {
            this.accounts = accounts;
        }

        @Override
        protected void run() {
            while (true) {
                totals.accept(atomic(() ->
                        accounts.stream().mapToLong(account -> account.call(0L)).sum()));
                receive(Duration.ofMillis(1)); // a pause, which close() turns into the end
            }
        }
    }

    /** Runs the clients, each with one of {@code demands}, and returns whether the audits and the books were right. */
    public static boolean demonstrate(int accountCount, int clientCount, Supplier<Demand> demands, PrintWriter out) {
        List<Account> accounts =
                Stream.generate(Account::new).limit(accountCount).toList();
        List<Client> clients = Stream.generate(() -> new Client(accounts, demands.get()))
                .limit(clientCount)
                .toList();
        Auditor auditor = new Auditor(accounts);
        try (auditor) {
            auditor.start();
            clients.forEach(Client::start);
            clients.forEach(Client::join);
        }
        auditor.join();

        long committed = clients.stream().mapToLong(client -> client.committed).sum();
        long refused = clients.stream().mapToLong(client -> client.refused).sum();
        LongSummaryStatistics totals = auditor.totals;
        out.println("transfers committed: " + committed);
        out.println("transfers refused: " + refused);
        out.println("audits: " + totals.getCount() + ", totals from " + totals.getMin() + " to " + totals.getMax());
        boolean booksAgree = IntStream.range(0, accountCount)
                .allMatch(i -> accounts.get(i).call(0L)
                        == OPENING_BALANCE
                                + clients.stream()
                                        .mapToLong(client -> client.moved[i])
                                        .sum());
        long total = OPENING_BALANCE * accountCount;
        return booksAgree && totals.getMin() == total && totals.getMax() == total;
    }
}
