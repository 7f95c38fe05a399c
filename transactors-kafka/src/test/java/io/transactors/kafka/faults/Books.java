package io.transactors.kafka.faults;

import io.transactors.durable.DurableServer;
import io.transactors.durable.Self;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.IntStream;

/**
 * Accounts that note whether each sender's requests come once and in order. A client's payment goes on to the next account,
 * as a send or by a timer. One try in a hundred fails, so that requests also pass through their keys' queues.
 */
final class Books extends DurableServer<Books.Book, Books.Entry, Books.Book> {
    static final List<String> KEYS =
            IntStream.range(0, 24).mapToObj(number -> "b-" + number).toList();
    static final String TIMERS = "timers";

    private static final int MOST_FAULTS = 5;

    /**
     * @param last the number of each sender's latest request
     * @param sent how many payments have gone on as sends
     * @param timed how many have gone on by timers
     */
    record Book(long cents, Map<String, Long> last, long sent, long timed, List<String> faults) {}

    sealed interface Entry {}

    record Get() implements Entry {}

    record Pay(String client, long number, long cents) implements Entry {}

    record Deposit(String from, long number, long cents) implements Entry {}

    record Matured(long cents) implements Entry {}

    Books() {
        super("book", new Book(0, Map.of(), 0, 0, List.of()));
    }

    static String after(String key) {
        return KEYS.get((KEYS.indexOf(key) + 1) % KEYS.size());
    }

    @Override
    protected Book handle(Self<Book> self, Entry entry) {
        Book old = self.state();
        if (entry instanceof Pay pay) {
            Book noted = note(old, pay.client(), pay.number(), -pay.cents());
            boolean byTimer = pay.number() % 5 == 0;
            if (byTimer) {
                schedule(
                        after(self.key()),
                        self.key() + "#" + old.timed(),
                        Duration.ofMillis(200),
                        new Matured(pay.cents()));
            } else {
                send(after(self.key()), new Deposit(self.key(), old.sent() + 1, pay.cents()));
            }
            self.set(new Book(
                    noted.cents(),
                    noted.last(),
                    old.sent() + (byTimer ? 0 : 1),
                    old.timed() + (byTimer ? 1 : 0),
                    noted.faults()));
        } else if (entry instanceof Deposit deposit) {
            self.set(note(old, deposit.from(), deposit.number(), deposit.cents()));
        } else if (entry instanceof Matured matured) {
            self.set(note(old, TIMERS, old.last().getOrDefault(TIMERS, 0L) + 1, matured.cents()));
        }
        if (self.requestId().isPresent() && ThreadLocalRandom.current().nextInt(100) == 0) {
            throw new IllegalStateException("a planned failure");
        }
        return self.state();
    }

    static Book note(Book old, String sender, long number, long cents) {
        long previous = old.last().getOrDefault(sender, 0L);
        Map<String, Long> last = new HashMap<>(old.last());
        last.put(sender, number);
        List<String> faults = new ArrayList<>(old.faults());
        if (number != previous + 1 && faults.size() < MOST_FAULTS) {
            faults.add("request " + number + " of " + sender + " came after " + previous);
        }
        return new Book(old.cents() + cents, last, old.sent(), old.timed(), faults);
    }
}
