package io.transactors.collection;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static io.transactors.testing.Actors.elsewhere;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Validation;
import io.transactors.stm.Stm;
import io.transactors.stm.TLong;
import io.transactors.testing.Actors;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What conflicts with what in a map, what a block may see, and what wakes it. */
class MapIsolationTest {
    private final TMap<String, Integer> map = new TMap<>();

    MapIsolationTest() {
        map.putAll(Map.of("a", 1, "b", 2));
    }

    @Test
    void blocksOnDifferentKeysNeverConflict() throws Exception {
        List<Operation> operations = List.of(Map::get, Map::remove, (m, key) -> m.put(key, 7));
        // "Aa" and "BB" have the same hash code.
        for (Set<String> present : List.of(Set.<String>of(), Set.of("Aa"), Set.of("BB"), Set.of("Aa", "BB"))) {
            for (Operation mine : operations) {
                for (Operation theirs : operations) {
                    map.clear();
                    present.forEach(key -> map.put(key, 0));
                    assertThat(Runs.against(() -> mine.on(map, "Aa"), () -> theirs.on(map, "BB")))
                            .isOne();
                    assertThat(map.size()).isEqualTo(map.keySet().stream().count());
                }
            }
        }
    }

    private interface Operation {
        void on(Map<String, Integer> map, String key);
    }

    @Test
    void aChangeToAKeyConflictsWithItsReaders() throws Exception {
        assertThat(Runs.against(() -> map.get("a"), () -> map.put("a", 5))).isEqualTo(2);
        assertThat(Runs.against(() -> map.get("a"), () -> map.remove("a"))).isEqualTo(2);
        assertThat(Runs.against(() -> map.get("a"), () -> map.put("a", 6))).isEqualTo(2);
    }

    @Test
    void anAbsenceSeenInAnUndoneSavepointIsStillValidated() throws Exception {
        assertThat(Runs.against(() -> Runs.rolledBack(() -> map.get("c")), () -> map.put("c", 3)))
                .isEqualTo(2);
    }

    @Test
    void anotherReadersEndDoesNotHideAnInsertion() throws Exception {
        assertThat(Runs.against(() -> map.get("c"), () -> {
                    atomic(() -> map.get("c"));
                    map.put("c", 3);
                }))
                .isEqualTo(2);
    }

    @Test
    @SuppressWarnings("ReturnValueIgnored") // only the read matters
    void sizeAndKeysConflictWithInsertionsButNotWithNewValues() throws Exception {
        assertThat(Runs.against(() -> map.keySet().toArray(), () -> map.put("a", 5)))
                .isOne();
        assertThat(Runs.against(() -> map.values().toArray(), () -> map.put("a", 6)))
                .isEqualTo(2);
        assertThat(Runs.against(map::size, () -> map.put("c", 3))).isEqualTo(2);
        assertThat(Runs.against(() -> map.keySet().toArray(), () -> atomic(() -> map.put("d", map.remove("c")))))
                .isEqualTo(2);
    }

    @Test
    void addingAPresentElementIsOnlyARead() throws Exception {
        TSet<String> set = new TSet<>();
        set.add("a");
        assertThat(Runs.against(() -> set.add("a"), () -> set.add("a"))).isOne();
        assertThat(Runs.against(() -> set.add("b"), () -> set.add("c"))).isOne();
        assertThat(set).containsExactlyInAnyOrder("a", "b", "c");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aSnapshotFromBeforeARemovalNeverSeesTheKeyAbsent(boolean pinned) {
        assertThat(seenAcrossARemoval(pinned, () -> map.containsKey("a"))).containsExactly("1 false");
        assertThat(seenAcrossARemoval(pinned, () -> map.put("a", 9))).containsExactly("1 null");
        assertThat(seenAcrossARemoval(pinned, map::size)).containsExactly("1 1");
        assertThat(seenAcrossARemoval(pinned, map::toString)).containsExactly("1 {b=2}");
    }

    /** What each run saw of a counter, and then of the map, when one commit in between changed both. */
    private List<String> seenAcrossARemoval(boolean pinned, Supplier<Object> look) {
        map.put("a", 1);
        TLong removals = TLong.of(0);
        List<String> seen = new ArrayList<>();
        atomic(() -> {
            if (pinned) {
                Validation.pin(Txn.required("pin"));
            }
            long count = removals.get();
            if (count == 0) {
                elsewhere(() -> atomic(() -> {
                    map.remove("a");
                    removals.add(1);
                }));
            }
            seen.add(count + " " + look.get());
        });
        return seen;
    }

    @Test
    void anIterationAfterTheBlocksOwnInsertionMissesNoRemovedKey() {
        List<Integer> differences = new ArrayList<>();
        atomic(() -> {
            map.put("c", 3);
            int size = map.size();
            if (size == 3) {
                elsewhere(() -> map.remove("a"));
            }
            differences.add(size - new HashMap<>(map).size());
        });
        assertThat(differences).containsExactly(0);
    }

    @Test
    void aPinnedSnapshotFindsKeysAbsentDespiteOtherCommits() {
        assertThat(KeyIndex.stripeOf("a")).isNotEqualTo(KeyIndex.stripeOf("z"));
        AtomicInteger runs = new AtomicInteger();
        atomic(() -> {
            Validation.pin(Txn.required("pin"));
            if (runs.incrementAndGet() == 1) {
                elsewhere(() -> map.put("c", map.remove("a")));
            }
            assertThat(map.put("z", 26)).isNull();
        });
        assertThat(runs).hasValue(1);
        assertThat(map).isEqualTo(Map.of("b", 2, "c", 1, "z", 26));
    }

    @Test
    void aBlockSleepsUntilAnAbsentKeyArrives() {
        AtomicInteger runs = new AtomicInteger();
        Actors.Task<Integer> waiter = Actors.compute(() -> atomic(() -> {
                    runs.incrementAndGet();
                    check(map.containsKey("c"));
                    return map.get("c");
                }))
                .awaitBlocked();
        atomic(() -> map.get("c"));
        Runs.rolledBack(() -> map.put("c", -1));
        map.put("d", 4);
        System.gc();
        map.put("c", 3);
        assertThat(waiter.join()).isEqualTo(3);
        assertThat(runs).hasValue(2);
    }

    @Test
    void aBlockSleepsUntilAKeyGoes() {
        Actors.Task<Void> waiter =
                Actors.spawn(() -> atomic(() -> check(!map.containsKey("a")))).awaitBlocked();
        map.remove("a");
        waiter.join();
        assertThat(map).containsOnlyKeys("b");
    }

    @Test
    void aKeyOfTheFirstBranchWakesAnOrElse() {
        Actors.Task<Integer> waiter = Actors.compute(() -> Stm.orElse(() -> take("c"), () -> take("d")))
                .awaitBlocked();
        map.put("c", 3);
        assertThat(waiter.join()).isEqualTo(3);
    }

    @Test
    void aKeyThatArrivesJustBeforeTheSleepWakesTheBlock() {
        int taken = atomic(() -> {
            Stm.afterRollback(() -> elsewhere(() -> map.put("c", 3)));
            return take("c");
        });
        assertThat(taken).isEqualTo(3);
    }

    private Integer take(String key) {
        Integer value = map.remove(key);
        return value != null ? value : Stm.retry();
    }
}
