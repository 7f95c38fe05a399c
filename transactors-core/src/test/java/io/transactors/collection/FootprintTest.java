package io.transactors.collection;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.internal.cell.Cells;
import io.transactors.stm.Stm;
import io.transactors.stm.TransactionInterruptedException;
import io.transactors.stm.TransactionTimeoutException;
import io.transactors.testing.Actors;
import io.transactors.testing.SmallHeap;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

/** Collections keep what they hold, and nothing else. */
class FootprintTest {
    private final TMap<Object, Object> map = new TMap<>();

    @Test
    void aKeyThatIsNotInTheMapIsCollected() {
        TQueue<Object> queue = new TQueue<>();
        List<WeakReference<Object>> keys = List.of(
                afterUse(key -> atomic(() -> map.get(key))),
                afterUse(map::remove),
                afterUse(key -> {
                    map.put(key, key);
                    map.remove(key);
                }),
                afterUse(key -> atomic(() -> {
                    map.put(key, key);
                    map.remove(key);
                })),
                afterUse(key -> Runs.rolledBack(() -> map.put(key, key))),
                afterUse(key -> atomic(() -> Runs.rolledBack(() -> map.put(key, key)))),
                afterUse(key -> assertThatThrownBy(() ->
                                Stm.options().timeout(Duration.ofMillis(5)).atomic(() -> check(map.containsKey(key))))
                        .isInstanceOf(TransactionTimeoutException.class)),
                afterUse(this::waitAndBeInterrupted),
                afterUse(key -> {
                    queue.add(key);
                    queue.remove();
                }));
        Actors.awaitTrue("the keys to be collected", () -> {
            System.gc();
            return keys.stream().allMatch(key -> key.refersTo(null));
        });
        assertThat(map).isEmpty();
        assertThat(queue).isEmpty();
    }

    private void waitAndBeInterrupted(Object key) {
        Actors.Task<Void> waiter =
                Actors.spawn(() -> atomic(() -> check(map.containsKey(key)))).awaitBlocked();
        waiter.thread().interrupt();
        assertThat(waiter.failure()).isInstanceOf(TransactionInterruptedException.class);
    }

    private static WeakReference<Object> afterUse(Consumer<Object> use) {
        Object key = new Object();
        use.accept(key);
        return new WeakReference<>(key);
    }

    @Test
    void racingBlocksLeaveCellsOnlyForPresentKeys() {
        KeyTable table = new KeyTable();
        long seed = Actors.seed("FootprintTest");
        Actors.inParallel(4, index -> {
            Random random = new Random(seed + index);
            for (int i = 0; i < 20_000; i++) {
                Runnable body = () -> {
                    table.get(random.nextInt(8));
                    table.set(random.nextInt(8), random.nextBoolean() ? "value" : null);
                    table.set(random.nextInt(8), random.nextBoolean() ? "value" : null);
                };
                if (i % 8 == 0) {
                    Runs.rolledBack(body);
                } else {
                    atomic(body::run);
                }
            }
        });
        assertThat(table.indexedCells()).hasSize(table.size()).allMatch(cell -> Cells.committedValue(cell) != null);
    }

    @Test
    void theHeapStaysFlatAsKeysAndElementsComeAndGo() throws Exception {
        assertThat(SmallHeap.run(24, Churn.class)).contains("0 keys, 0 elements");
    }

    /** Each of its loops would fill the heap if it kept 50 bytes a round. */
    static final class Churn {
        private static final int ROUNDS = 500_000;

        private Churn() {}

        public static void main(String[] arguments) throws InterruptedException {
            TMap<Integer, Integer> map = new TMap<>();
            TQueue<Integer> queue = new TQueue<>(4);
            for (int i = 0; i < ROUNDS; i++) {
                int key = i;
                atomic(() -> map.get(-key));
                map.put(key, key);
                map.remove(key);
                queue.put(key);
                queue.poll(1, TimeUnit.SECONDS);
                try {
                    atomic(() -> {
                        map.put(ROUNDS + key, key);
                        throw new Runs.Abort();
                    });
                } catch (Runs.Abort expected) {
                    // The next round uses another key.
                }
            }
            atomic(() -> {
                for (int i = 0; i < 2 * ROUNDS; i++) {
                    map.get(-1);
                }
            });
            System.out.println(map.size() + " keys, " + queue.size() + " elements");
        }
    }

    @Test
    void aMillionKeysFitIn256Megabytes() throws Exception {
        assertThat(SmallHeap.run(256, Million.class)).contains("1000000 keys, sum 499999500000, then 0 keys");
    }

    static final class Million {
        private Million() {}

        public static void main(String[] arguments) {
            TMap<Integer, Integer> map = new TMap<>();
            for (int i = 0; i < 1_000_000; i++) {
                map.put(i, i);
            }
            int size = map.size();
            long sum =
                    atomic(() -> map.values().stream().mapToLong(value -> value).sum());
            for (int i = 0; i < 1_000_000; i++) {
                map.remove(i, i);
            }
            System.out.println(size + " keys, sum " + sum + ", then " + map.size() + " keys");
        }
    }
}
