package io.transactors.examples.ledger;

import io.transactors.durable.DurableServer;
import io.transactors.durable.Self;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;

/** An account for each key. Money leaves it at once, or is reserved first and comes back unless it is claimed in time. */
final class Accounts extends DurableServer<Accounts.Account, Accounts.Command, Accounts.Account> {
    private static final Duration RESERVATION_LASTS = Duration.ofMillis(500);

    /** {@code payments} numbers the transfers from this account, and {@code expired} counts reservations. */
    record Account(long cents, Map<String, Long> reserved, long payments, long expired) {
        long total() {
            return cents
                    + reserved.values().stream().mapToLong(amount -> amount).sum();
        }
    }

    sealed interface Command {}

    record Get() implements Command {}

    record Deposit(long cents) implements Command {}

    record Pay(long cents) implements Command {}

    record Reserve(String name, long cents) implements Command {}

    record PayReserved(String name) implements Command {}

    record Expire(String name) implements Command {}

    /** The account cannot do that. The block that asked is undone, unless it catches this. */
    static final class Declined extends RuntimeException {
        private static final long serialVersionUID = 1L;

        Declined(String reason) {
            super(reason);
        }
    }

    Accounts() {
        super("ledger.account", new Account(0, Map.of(), 0, 0));
    }

    @Override
    protected Account handle(Self<Account> self, Command command) {
        Account old = self.state();
        if (command instanceof Get) {
            return old;
        }
        long cents = old.cents();
        long payments = old.payments();
        long expired = old.expired();
        Map<String, Long> reserved = new HashMap<>(old.reserved());
        if (command instanceof Deposit deposit) {
            cents += deposit.cents();
        } else if (command instanceof Pay pay) {
            cents -= pay.cents();
            payments++;
        } else if (command instanceof Reserve reserve) {
            cents -= reserve.cents();
            reserved.put(reserve.name(), reserve.cents());
            schedule(self.key(), reserve.name(), RESERVATION_LASTS, new Expire(reserve.name()));
        } else if (command instanceof PayReserved pay) {
            take(reserved, pay.name());
            cancel(self.key(), pay.name());
            payments++;
        } else if (command instanceof Expire expire) {
            cents += take(reserved, expire.name());
            expired++;
        }
        if (cents < 0) {
            throw new Declined("account " + self.key() + " would be overdrawn");
        }
        self.set(new Account(cents, reserved, payments, expired));
        return self.state();
    }

    private static long take(Map<String, Long> reserved, String name) {
        Long cents = reserved.remove(name);
        if (cents == null) {
            throw new Declined("the reservation " + name + " is over");
        }
        return cents;
    }
}
