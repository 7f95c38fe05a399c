package io.transactors.kafka.internal.serving;

import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.durable.internal.form.Key;
import io.transactors.durable.internal.handling.Letter;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class LetterListenerTest {
    @ParameterizedTest
    @CsvSource({"1, 10000", "900000, 35"})
    void aListenerThatIsBehindMissesLettersUntilItCatchesUpEvenIfItThrows(int length, int most) {
        List<Runnable> waiting = new ArrayList<>();
        List<Long> told = new ArrayList<>();
        LetterListener listener = new LetterListener(
                letter -> {
                    told.add(letter.id());
                    if (letter.id() == 0) {
                        throw new IllegalStateException("planned");
                    }
                },
                waiting::add);
        String request = "x".repeat(length);
        for (int round = 0; round < 2; round++) {
            for (long id = 0; id <= most; id++) {
                listener.accept(new Letter("store", id, Key.of("server", "key"), request, "failure"));
            }
            waiting.forEach(Runnable::run);
            assertThat(told).isEqualTo(LongStream.range(0, most).boxed().toList());
            waiting.clear();
            told.clear();
        }
    }
}
