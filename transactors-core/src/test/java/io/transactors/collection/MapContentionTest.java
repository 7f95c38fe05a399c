package io.transactors.collection;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Validation;
import io.transactors.stm.Stm;
import io.transactors.testing.Actors;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** A map under several threads. */
class MapContentionTest {
    private final TMap<Integer, Integer> map = new TMap<>();

    @Test
    void everyRunSeesAllTokensWhileTheyMoveBetweenKeys() {
        int tokens = 8;
        IntStream.range(0, tokens).forEach(key -> map.put(key, 1));
        ConcurrentLinkedQueue<List<Integer>> wrong = new ConcurrentLinkedQueue<>();
        against(random -> moveToken(random.nextInt(16), random.nextInt(16)), () -> {
            for (int i = 0; i < 3_000; i++) {
                atomic(() -> {
                    int found = 0;
                    for (int key = 0; key < 16; key++) {
                        found += map.getOrDefault(key, 0);
                    }
                    if (found != tokens) {
                        wrong.add(List.of(found));
                    }
                });
                atomic(() -> {
                    int sum = map.values().stream().mapToInt(value -> value).sum();
                    int keys = map.keySet().toArray().length;
                    if (sum != tokens || keys != map.size()) {
                        wrong.add(List.of(sum, keys, map.size()));
                    }
                });
            }
        });
        assertThat(wrong).isEmpty();
    }

    private void moveToken(int from, int to) {
        atomic(() -> {
            if (map.containsKey(from)) {
                map.compute(from, (key, count) -> count == 1 ? null : count - 1);
                map.merge(to, 1, Integer::sum);
            }
        });
    }

    @Test
    void iterationOutsideABlockSeesEveryLastingKeyOnce() {
        IntStream.range(0, 50).forEach(key -> map.put(-1 - key, key));
        against(random -> toggle(random.nextInt(2_000)), () -> {
            for (int i = 0; i < 300; i++) {
                assertThat(map.entrySet().stream().toList().stream().filter(entry -> entry.getKey() < 0))
                        .hasSize(50)
                        .doesNotHaveDuplicates();
            }
        });
    }

    @Test
    void bulkOperationsAreAllOrNothing() {
        Map<Integer, Integer> all = new HashMap<>();
        IntStream.range(0, 20).forEach(key -> all.put(key, 0));
        List<Runnable> bulk = List.of(
                () -> map.putAll(all),
                map::clear,
                () -> map.replaceAll((key, value) -> value + 1),
                () -> map.keySet().removeAll(all.keySet()),
                () -> map.values().removeIf(value -> value > 1));
        against(random -> bulk.get(random.nextInt(bulk.size())).run(), () -> {
            for (int i = 0; i < 3_000; i++) {
                List<Object> values = List.of(map.values().toArray());
                assertThat(values.size()).isIn(0, 20);
                assertThat(values.stream().distinct().count()).isLessThan(2);
                assertThat(map.size()).isIn(0, 20);
            }
        });
    }

    @Test
    void aScanEndsAgainstSteadyWriters() {
        IntStream.range(0, 10_000).forEach(key -> map.put(key, 1));
        against(random -> moveToken(random.nextInt(20_000), random.nextInt(20_000)), () -> {
            int sum = Stm.options()
                    .maxAttempts(100)
                    .atomic(() -> map.values().stream().mapToInt(value -> value).sum());
            assertThat(sum).isEqualTo(10_000);
        });
    }

    @Test
    void aPinnedBlockWithNewKeysInEachRunEndsAgainstSteadyRemovals() {
        AtomicInteger fresh = new AtomicInteger();
        against(
                random -> toggle(random.nextInt(500)),
                () -> Stm.options().maxAttempts(100).atomic(() -> {
                    Validation.pin(Txn.required("pin"));
                    for (int i = 0; i < 2_000; i++) {
                        map.put(fresh.decrementAndGet(), 0);
                    }
                }));
        assertThat(map.keySet().stream().filter(key -> key < 0)).hasSize(2_000);
    }

    @Test
    void onlyOneOfTwoBlocksThatNeedBothKeysAbsentInserts() {
        int pairs = 20_000;
        Actors.inParallel(2, side -> {
            for (int pair = 0; pair < pairs; pair++) {
                int first = 2 * pair;
                atomic(() -> {
                    if (!map.containsKey(first) && !map.containsKey(first + 1)) {
                        map.put(first + side, side);
                    }
                });
            }
        });
        assertThat(map.size()).isEqualTo(pairs);
        assertThat(map.keySet().stream().map(key -> key / 2).distinct().count()).isEqualTo(pairs);
    }

    @Test
    void noWakeUpIsLostWhileATokenGoesRoundAbsentKeys() {
        map.put(0, 0);
        Actors.inParallel(3, me -> {
            for (int i = 0; i < 2_000; i++) {
                atomic(() -> {
                    check(map.containsKey(me));
                    map.put((me + 1) % 3, map.remove(me) + 1);
                });
            }
        });
        assertThat(map).isEqualTo(Map.of(0, 6_000));
    }

    private void toggle(int key) {
        map.compute(key, (unused, old) -> old == null ? 0 : null);
    }

    /** Runs {@code body} while two threads repeat {@code write}. */
    private static void against(Consumer<Random> write, Runnable body) {
        long seed = Actors.seed("MapContentionTest");
        AtomicBoolean done = new AtomicBoolean();
        CountDownLatch writing = new CountDownLatch(2);
        Actors.inParallel(3, index -> {
            if (index == 0) {
                try {
                    Actors.await(writing);
                    body.run();
                } finally {
                    done.set(true);
                }
                return;
            }
            Random random = new Random(seed + index);
            write.accept(random);
            writing.countDown();
            while (!done.get()) {
                write.accept(random);
            }
        });
    }
}
