package io.transactors.kafka.faults;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Compares the books, once all is handled, with what the clients were told. */
final class Audit {
    private Audit() {}

    /** {@code acknowledged} has the number of each client's last block that returned. */
    static List<String> problems(Map<String, Books.Book> books, Map<String, Long> acknowledged) {
        List<String> problems = new ArrayList<>();
        books.forEach((key, book) -> {
            book.faults().forEach(fault -> problems.add("repeated, lost or out of order in " + key + ": " + fault));
            Map<String, Long> received = books.get(Books.after(key)).last();
            if (received.getOrDefault(key, 0L) != book.sent()
                    || received.getOrDefault(Books.TIMERS, 0L) != book.timed()) {
                problems.add(key + " passed on " + book.sent() + " sends and " + book.timed()
                        + " timers, but these came: " + received);
            }
        });
        acknowledged.forEach((client, number) -> {
            Set<Long> seen = Node.keysOf(client).stream()
                    .map(key -> books.get(key).last().getOrDefault(client, 0L))
                    .collect(Collectors.toSet());
            if (!seen.equals(Set.of(number)) && !seen.equals(Set.of(number + 1))) {
                problems.add(client + " was told of " + number + " blocks, but its books have " + seen);
            }
        });
        long cents = books.values().stream().mapToLong(Books.Book::cents).sum();
        if (cents != 0) {
            problems.add("the money is off by " + cents + " cents");
        }
        return problems;
    }
}
