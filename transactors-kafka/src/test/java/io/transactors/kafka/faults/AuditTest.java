package io.transactors.kafka.faults;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** The audit must be able to fail. */
class AuditTest {
    private static final String CLIENT = "sender-1";
    private static final Books.Book EMPTY = new Books.Book(0, Map.of(), 0, 0, List.of());

    private final Map<String, Books.Book> books =
            Books.KEYS.stream().collect(Collectors.toMap(key -> key, key -> EMPTY));

    private void arrive(List<String> keys, long... numbers) {
        for (long number : numbers) {
            keys.forEach(key -> books.put(key, Books.note(books.get(key), CLIENT, number, 0)));
        }
    }

    private List<String> problemsIfToldOf(long blocks) {
        return Audit.problems(books, Map.of(CLIENT, blocks));
    }

    @Test
    void onlyTheLastBlockMayBeInDoubtAndThenAsAWhole() {
        arrive(Node.keysOf(CLIENT), 1, 2);
        assertThat(List.of(problemsIfToldOf(1), problemsIfToldOf(2))).allMatch(List::isEmpty);
        assertThat(List.of(problemsIfToldOf(0), problemsIfToldOf(3))).noneMatch(List::isEmpty);
        arrive(Node.keysOf(CLIENT).subList(0, 1), 3);
        assertThat(problemsIfToldOf(2)).isNotEmpty();
    }

    @Test
    void aRepeatIsFound() {
        arrive(Node.keysOf(CLIENT), 1, 2, 2);
        assertThat(problemsIfToldOf(2))
                .isNotEmpty()
                .allMatch(problem -> problem.contains("request 2 of sender-1 came after 2"));
    }

    @Test
    void aLostTimerAndItsMoneyAreFound() {
        books.put("b-0", new Books.Book(-5, Map.of(), 0, 1, List.of()));
        assertThat(problemsIfToldOf(0)).hasSize(2);
    }
}
