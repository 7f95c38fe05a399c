package io.transactors.stm;

import static io.transactors.stm.Stm.afterCommit;
import static io.transactors.stm.Stm.afterRollback;
import static io.transactors.stm.Stm.atomic;
import static io.transactors.testing.Planned.undo;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Hooks that start blocks with hooks. */
class HookChainTest {
    private static final int LONG = 20_000;

    private final TLong count = TLong.of(0);
    private final List<String> events = new ArrayList<>();

    private void commitChain(int left, Runnable last) {
        atomic(() -> {
            count.add(1);
            afterCommit(left == 1 ? last : () -> commitChain(left - 1, last));
        });
    }

    private void rollbackChain(int left) {
        undo(() -> afterRollback(() -> {
            count.add(1);
            if (left > 1) {
                rollbackChain(left - 1);
            }
        }));
    }

    private void tree(String path) {
        atomic(() -> {
            for (String branch : List.of("a", "b")) {
                afterCommit(() -> {
                    events.add(path + branch);
                    if (path.length() < 2) {
                        tree(path + branch);
                    }
                });
            }
        });
    }

    private void nest(int depth, List<Integer> returnedBeforeTheirHook) {
        boolean[] ran = {false};
        atomic(() -> afterCommit(() -> {
            ran[0] = true;
            if (depth < 40) {
                nest(depth + 1, returnedBeforeTheirHook);
            }
        }));
        if (!ran[0]) {
            returnedBeforeTheirHook.add(depth);
        }
    }

    @Test
    void aLongChainOfCommitsEndsBeforeItsFirstBlockReturns() {
        commitChain(LONG, () -> events.add("end"));
        assertThat(count.get()).isEqualTo(LONG);
        assertThat(events).containsExactly("end");
    }

    @Test
    void soDoesALongChainOfRollbacks() {
        rollbackChain(LONG);
        assertThat(count.get()).isEqualTo(LONG);
    }

    @Test
    void onlyHooksPastTheDocumentedDepthAreDeferred() {
        List<Integer> deferred = new ArrayList<>();
        nest(1, deferred);
        assertThat(deferred).isEqualTo(IntStream.rangeClosed(33, 40).boxed().toList());
    }

    @Test
    void deferredHooksRunInTheOrderThatNestedOnesWould() {
        tree("");
        List<String> nested = List.copyOf(events);
        events.clear();
        commitChain(100, () -> tree(""));
        assertThat(events).hasSize(14).isEqualTo(nested);
    }
}
