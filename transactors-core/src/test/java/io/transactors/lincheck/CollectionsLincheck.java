package io.transactors.lincheck;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.collection.TMap;
import io.transactors.collection.TQueue;
import io.transactors.collection.TSet;
import io.transactors.internal.txn.FreshThreadState;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import org.jetbrains.lincheck.datastructures.IntGen;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.Param;
import org.junit.jupiter.api.Test;

/** The collections, against the JDK's where nothing waits. */
class CollectionsLincheck {
    @Test
    void theMapIsLinearizable() {
        ModelChecker.checkLinearizable(MapOperations.class, PlainMap.class, 4);
    }

    @Test
    void theQueueIsLinearizable() {
        ModelChecker.checkLinearizable(QueueOperations.class, PlainQueue.class, 3);
    }

    @Test
    void twoPollsTakeDifferentElements() {
        Race.explore(50, race -> {
            TQueue<Integer> queue = new TQueue<>();
            queue.addAll(List.of(1, 2));
            Integer[] taken = new Integer[2];
            race.thread(() -> taken[0] = queue.poll());
            race.thread(() -> taken[1] = queue.poll());
            race.atEnd(() -> assertThat(taken).containsExactlyInAnyOrder(1, 2));
        });
    }

    @Test
    void aKeyIsNotLostToARemovalThatFreesItsCell() {
        Race.explore(100, race -> {
            TMap<Integer, String> map = new TMap<>();
            map.put(1, "old");
            List<String> removed = new ArrayList<>();
            race.thread(() -> removed.add(map.remove(1)));
            race.thread(() -> map.put(1, "new"));
            race.atEnd(() -> assertThat(map).isEqualTo(removed.contains("old") ? Map.of(1, "new") : Map.of()));
        });
    }

    @Test
    void aBlockThatWaitsForAnAbsentElementWakes() {
        Race.explore(150, race -> {
            TSet<Integer> set = new TSet<>();
            race.thread(() -> atomic(() -> check(set.remove(1))));
            race.thread(() -> set.add(1));
            race.atEnd(() -> assertThat(set).isEmpty());
        });
    }

    @Test
    void aFullQueueAndAnEmptyOneWakeEachOthersThreads() {
        Race.explore(75, race -> {
            TQueue<Integer> queue = new TQueue<>(1);
            List<Integer> taken = new ArrayList<>();
            race.thread(() -> {
                queue.put(1);
                queue.put(2);
            });
            race.thread(() -> {
                taken.add(queue.take());
                taken.add(queue.take());
            });
            race.atEnd(() -> assertThat(taken).containsExactly(1, 2));
        });
    }

    @Param(name = "key", gen = IntGen.class, conf = "1:2")
    public static final class MapOperations {
        private final TMap<Integer, Integer> map = new TMap<>();

        @Operation
        public Integer get(@Param(name = "key") int key) {
            return FreshThreadState.call(() -> map.get(key));
        }

        @Operation
        public Integer putIfAbsent(@Param(name = "key") int key, int value) {
            return FreshThreadState.call(() -> map.putIfAbsent(key, value));
        }

        @Operation
        public Integer increment(@Param(name = "key") int key) {
            return FreshThreadState.call(() -> map.merge(key, 1, Integer::sum));
        }

        @Operation
        public Integer remove(@Param(name = "key") int key) {
            return FreshThreadState.call(() -> map.remove(key));
        }

        @Operation
        public int size() {
            return FreshThreadState.call(map::size);
        }
    }

    public static final class PlainMap {
        private final Map<Integer, Integer> map = new HashMap<>();

        public Integer get(int key) {
            return map.get(key);
        }

        public Integer putIfAbsent(int key, int value) {
            return map.putIfAbsent(key, value);
        }

        public Integer increment(int key) {
            return map.merge(key, 1, Integer::sum);
        }

        public Integer remove(int key) {
            return map.remove(key);
        }

        public int size() {
            return map.size();
        }
    }

    public static final class QueueOperations {
        private final TQueue<Integer> queue = new TQueue<>(PlainQueue.CAPACITY);

        @Operation
        public boolean offer(int element) {
            return FreshThreadState.call(() -> queue.offer(element));
        }

        @Operation
        public Integer poll() {
            return FreshThreadState.call(queue::poll);
        }

        @Operation
        public int size() {
            return FreshThreadState.call(queue::size);
        }
    }

    public static final class PlainQueue {
        static final int CAPACITY = 2;

        private final Queue<Integer> queue = new ArrayDeque<>();

        public boolean offer(int element) {
            return queue.size() < CAPACITY && queue.offer(element);
        }

        public Integer poll() {
            return queue.poll();
        }

        public int size() {
            return queue.size();
        }
    }
}
