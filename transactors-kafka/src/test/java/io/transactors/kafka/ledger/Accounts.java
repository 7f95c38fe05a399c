package io.transactors.kafka.ledger;

import io.transactors.durable.DurableServer;
import io.transactors.durable.Self;

/**
 * An account for each key. Each is its own partition, so a transfer is two requests: the payer takes the money out and
 * sends it to the payee. It runs on every store.
 */
public class Accounts extends DurableServer<Accounts.Account, Accounts.Command, Accounts.Account> {
    public static final Account OPENING = new Account(100_000, 0, 0, 0);

    /** The last three count payments. */
    public record Account(long cents, long paid, long declined, long received) {}

    public sealed interface Command {}

    public record Get() implements Command {}

    public record Pay(String to, long cents) implements Command {}

    public record Deposit(long cents) implements Command {}

    public Accounts() {
        super("ledger.account", OPENING);
    }

    @Override
    protected Account handle(Self<Account> self, Command command) {
        Account old = self.state();
        if (command instanceof Get) {
            return old;
        }
        Account changed = after(old, command);
        self.set(changed);
        if (command instanceof Pay pay && changed.paid() > old.paid()) {
            send(pay.to(), new Deposit(pay.cents())); // one commit with the new balance
        }
        return changed;
    }

    /** {@code command} is a payment or a deposit. */
    public static Account after(Account old, Command command) {
        if (command instanceof Deposit deposit) {
            return new Account(old.cents() + deposit.cents(), old.paid(), old.declined(), old.received() + 1);
        }
        long left = old.cents() - ((Pay) command).cents();
        return left < 0
                ? new Account(old.cents(), old.paid(), old.declined() + 1, old.received())
                : new Account(left, old.paid() + 1, old.declined(), old.received());
    }
}
