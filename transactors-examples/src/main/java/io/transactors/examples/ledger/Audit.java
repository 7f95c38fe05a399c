package io.transactors.examples.ledger;

import static io.transactors.stm.Stm.atomic;

import io.transactors.examples.ledger.Accounts.Account;
import java.io.PrintWriter;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.ToLongFunction;

/** Checks the whole ledger, once the customers have stopped. */
final class Audit {
    private static final int PAGE = 1000;

    private Audit() {}

    /** {@code acknowledged} has the receipt's key of each transfer that returned to its customer in this run. */
    static boolean holds(Ledger ledger, Collection<String> acknowledged, PrintWriter out) throws InterruptedException {
        while (ledger.store.backlog() > 0
                || (sum(ledger.snapshot(), account -> account.reserved().size()) > 0
                        && ledger.store.deadLetters(1).isEmpty())) {
            Thread.sleep(50);
        }
        List<Account> accounts = ledger.snapshot();
        Set<String> committed = new HashSet<>();
        for (int i = 0; i < accounts.size(); i++) {
            for (long payment = 1; payment <= accounts.get(i).payments(); payment++) {
                committed.add(Receipts.keyOf(Ledger.NAMES.get(i), payment));
            }
        }
        long receipts = 0;
        long receiptedOnce = 0;
        for (List<String> page = ledger.store.keys(ledger.receipts, null, PAGE);
                !page.isEmpty();
                page = ledger.store.keys(ledger.receipts, page.get(page.size() - 1), PAGE)) {
            List<Integer> copies = copiesOf(ledger, page);
            for (int i = 0; i < page.size(); i++) {
                receipts += copies.get(i);
                receiptedOnce += copies.get(i) == 1 && committed.contains(page.get(i)) ? 1 : 0;
            }
        }
        long cents = sum(accounts, Account::cents);
        long expected = Ledger.OPENING_CENTS * Ledger.NAMES.size();
        out.println("transfers in all: " + committed.size());
        out.println("transfers with exactly one receipt: " + receiptedOnce);
        out.println("reservations expired: " + sum(accounts, Account::expired));
        out.println("cents: " + cents + " of " + expected);
        // A transfer that was lost would have left its number to a later one.
        boolean noneLost =
                committed.containsAll(acknowledged) && Set.copyOf(acknowledged).size() == acknowledged.size();
        return cents == expected
                && receiptedOnce == committed.size()
                && receipts == committed.size()
                && noneLost
                && ledger.store.deadLetters(1).isEmpty();
    }

    private static List<Integer> copiesOf(Ledger ledger, List<String> keys) {
        return atomic(() -> keys.stream()
                .map(key -> ledger.receipts.call(key, new Receipts.Get()).size())
                .toList());
    }

    static long sum(List<Account> accounts, ToLongFunction<Account> figure) {
        return accounts.stream().mapToLong(figure).sum();
    }
}
