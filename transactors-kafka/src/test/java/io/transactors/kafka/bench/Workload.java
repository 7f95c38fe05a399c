package io.transactors.kafka.bench;

import static io.transactors.stm.Stm.atomic;

import io.transactors.kafka.ledger.Accounts;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Payments of a cent between random accounts. Each is two requests, since the payer sends a deposit. */
record Workload(int keys, int payments) {
    private static final int A_BLOCK = 10_000;

    long requests() {
        return 2L * payments;
    }

    static String name(int account) {
        return "a-" + account;
    }

    /** Gives {@code sink} the same payments each time, by payer, in lists that fit a transaction. */
    void generate(Consumer<List<Map.Entry<String, Accounts.Pay>>> sink) {
        Random random = new Random(1);
        for (int done = 0; done < payments; done += A_BLOCK) {
            sink.accept(Stream.generate(() ->
                            Map.entry(name(random.nextInt(keys)), new Accounts.Pay(name(random.nextInt(keys)), 1)))
                    .limit(Math.min(A_BLOCK, payments - done))
                    .toList());
        }
    }

    void sendTo(Accounts accounts) {
        generate(block -> atomic(() -> block.forEach(payment -> accounts.send(payment.getKey(), payment.getValue()))));
    }

    /** Compares some accounts with what the payments must have left there. */
    void check(Function<String, Accounts.Account> stored) {
        Map<String, Accounts.Account> expected = new HashMap<>();
        IntStream.range(0, Math.min(keys, 20)).forEach(account -> expected.put(name(account), Accounts.OPENING));
        generate(block -> block.forEach(payment -> {
            expected.computeIfPresent(payment.getKey(), (key, old) -> Accounts.after(old, payment.getValue()));
            expected.computeIfPresent(
                    payment.getValue().to(), (key, old) -> Accounts.after(old, new Accounts.Deposit(1)));
        }));
        expected.forEach((key, account) -> {
            Accounts.Account found = stored.apply(key);
            if (!found.equals(account)) {
                throw new IllegalStateException("Wrong answer: " + key + " is " + found + " in place of " + account);
            }
        });
    }
}
