package io.transactors.examples.ledger;

import io.transactors.durable.DurableServer;
import io.transactors.durable.Self;
import java.util.ArrayList;
import java.util.List;

/** The receipts of each transfer. It files whatever it is sent, so a request that took effect twice would show. */
final class Receipts extends DurableServer<List<Receipts.Receipt>, Receipts.Command, List<Receipts.Receipt>> {
    sealed interface Command {}

    record Receipt(String to, long cents) implements Command {}

    record Get() implements Command {}

    Receipts() {
        super("ledger.receipt", List.of());
    }

    /** The key for an account's payment of that number. */
    static String keyOf(String account, long payment) {
        return account + "#" + payment;
    }

    @Override
    protected List<Receipt> handle(Self<List<Receipt>> self, Command command) {
        if (command instanceof Receipt receipt) {
            List<Receipt> filed = new ArrayList<>(self.state());
            filed.add(receipt);
            self.set(filed);
        }
        return self.state();
    }
}
