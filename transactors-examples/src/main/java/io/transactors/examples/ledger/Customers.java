package io.transactors.examples.ledger;

import io.transactors.actor.Transactor;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Clients that pay each other at random until they are closed. Some reserve first, and some of those never pay. */
final class Customers implements AutoCloseable {
    private static final long MOST_CENTS = 30_000;

    private final Ledger ledger;
    private final Consumer<String> onTransfer;
    private final List<Customer> customers;
    private volatile boolean closed;

    /** {@code onTransfer} gets the receipt's key of each transfer that has returned. */
    Customers(Ledger ledger, int count, Consumer<String> onTransfer) {
        this.ledger = ledger;
        this.onTransfer = onTransfer;
        this.customers = Stream.generate(Customer::new).limit(count).toList();
        customers.forEach(Customer::start);
    }

    private final class Customer extends Transactor<Void> {
        @Override
        protected void run() {
            while (!closed) {
                try {
                    pay(ThreadLocalRandom.current());
                } catch (Accounts.Declined declined) {
                    // Nothing happened, and the customer tries something else.
                }
            }
        }

        private void pay(ThreadLocalRandom random) {
            String from = Ledger.NAMES.get(random.nextInt(Ledger.NAMES.size()));
            String to = Ledger.NAMES.get(random.nextInt(Ledger.NAMES.size()));
            long cents = random.nextLong(1, MOST_CENTS);
            if (random.nextInt(5) > 0) {
                onTransfer.accept(ledger.transfer(from, to, cents));
                return;
            }
            String reservation = ledger.reserve(from, cents);
            if (random.nextInt(4) > 0) {
                onTransfer.accept(ledger.transferReserved(from, reservation, to, cents));
            }
        }
    }

    /** Throws if a customer has failed. */
    @Override
    public void close() {
        closed = true;
        customers.forEach(Customer::join);
    }
}
