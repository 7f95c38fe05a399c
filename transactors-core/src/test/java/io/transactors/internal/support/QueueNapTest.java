package io.transactors.internal.support;

import static io.transactors.testing.Actors.awaitTrue;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class QueueNapTest {
    private static final int LONG_QUEUE = 100;

    private final QueueNap nap = new QueueNap();
    private final Object head = new Object();

    private void sleepItOut(int passesAtEachLook) {
        awaitTrue("the nap to end", () -> {
            IntStream.range(0, passesAtEachLook).forEach(pass -> nap.notePass());
            return nap.endOfNap(head) == Deadline.NEVER;
        });
        assertThat(nap.isNapping(head)).isFalse();
    }

    @Test
    void theHeadOfAShortQueueDoesNotNap() {
        assertThat(nap.beginFor(head, 3)).isFalse();
        assertThat(nap.endOfNap(head)).isEqualTo(Deadline.NEVER);
    }

    @Test
    void aHeadThatIsPassedWithoutEndWakesAllTheSameAndTheNextNapsToo() {
        assertThat(nap.beginFor(head, LONG_QUEUE)).isTrue();
        sleepItOut(1000);
        assertThat(nap.beginFor(head, LONG_QUEUE)).isTrue();
    }

    @Test
    void napsThatNobodyUsesGetRare() {
        int naps = 0;
        for (int heads = 0; heads < 1000; heads++) {
            if (nap.beginFor(head, LONG_QUEUE)) {
                naps++;
                sleepItOut(0);
            }
        }
        assertThat(naps).isBetween(10, 40);
    }
}
