package io.transactors.collection;

import static io.transactors.testing.Actors.awaitTrue;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.lang.ref.Reference;
import java.lang.ref.WeakReference;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** An iterator that is kept while the queue moves on. */
class QueueIteratorTest {
    private final TQueue<Object> queue = new TQueue<>();

    enum Removal {
        POLL,
        CLEAR,
        FROM_THE_MIDDLE
    }

    private WeakReference<Object> passThrough(Removal removal) {
        Object element = new Object();
        queue.add(element);
        switch (removal) {
            case POLL -> queue.poll();
            case CLEAR -> queue.clear();
            case FROM_THE_MIDDLE -> queue.remove(queue.toArray()[1]);
        }
        return new WeakReference<>(element);
    }

    @ParameterizedTest
    @EnumSource
    void itDoesNotKeepWhatPassesThroughLater(Removal removal) {
        queue.addAll(List.of("first", "second"));
        Iterator<Object> kept = queue.iterator();
        kept.next();
        List<WeakReference<Object>> passed =
                IntStream.range(0, 20).mapToObj(i -> passThrough(removal)).toList();
        try {
            awaitTrue("the elements to be collected", () -> {
                System.gc();
                return passed.subList(2, 18).stream().allMatch(element -> element.refersTo(null));
            });
        } finally {
            Reference.reachabilityFence(kept);
        }
    }

    @Test
    void itGoesOnWithWhatIsStillThereOnceAndInOrder() {
        queue.addAll(List.of(1, 2, 3, 4, 5, 6, 7));
        Iterator<Object> atTheHead = queue.iterator();
        Iterator<Object> inTheMiddle = queue.iterator();
        IntStream.range(0, 4).forEach(i -> inTheMiddle.next());
        queue.poll();
        queue.poll();
        queue.removeAll(List.of(5, 6));
        assertThat(atTheHead).toIterable().containsExactly(1, 3, 4, 7);
        assertThat(inTheMiddle).toIterable().containsExactly(5, 7);
    }

    @Test
    void elementsThatADrainPutsBackKeepTheirPlace() {
        queue.addAll(List.of(1, 2, 3, 4));
        queue.remove(3);
        Iterator<Object> kept = queue.iterator();
        assertThatThrownBy(() -> queue.drainTo(List.of(), 2)).isInstanceOf(UnsupportedOperationException.class);
        Iterator<Object> later = queue.iterator();
        queue.poll();
        queue.poll();
        assertThat(later).toIterable().containsExactly(1, 4);
        assertThat(kept).toIterable().containsExactly(1, 4);
    }
}
