package io.transactors.jcstress;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static org.openjdk.jcstress.annotations.Expect.ACCEPTABLE;

import io.transactors.collection.TMap;
import io.transactors.stm.TLong;
import io.transactors.stm.TRef;
import org.openjdk.jcstress.annotations.Actor;
import org.openjdk.jcstress.annotations.Arbiter;
import org.openjdk.jcstress.annotations.JCStressTest;
import org.openjdk.jcstress.annotations.Outcome;
import org.openjdk.jcstress.annotations.State;
import org.openjdk.jcstress.infra.results.III_Result;
import org.openjdk.jcstress.infra.results.II_Result;
import org.openjdk.jcstress.infra.results.JJ_Result;

/**
 * The release stores with which {@code Cells} fills, publishes and unlocks a cell, and what a commit promises about
 * ordinary fields. An outcome that is not listed is forbidden.
 */
public final class CommitStress {
    private CommitStress() {}

    @JCStressTest
    @Outcome(
            id = {"0, 0", "1, 1"},
            expect = ACCEPTABLE,
            desc = "both writes or neither")
    @State
    public static class ABlockSeesAllOfACommitOrNone {
        private final TLong number = TLong.of(0);
        private final TRef<Long> object = TRef.of(0L);

        @Actor
        public void write() {
            atomic(() -> {
                number.set(1);
                object.set(1L);
            });
        }

        @Actor
        public void read(JJ_Result result) {
            atomic(() -> {
                result.r1 = object.get();
                result.r2 = number.get();
            });
        }
    }

    @JCStressTest
    @Outcome(
            id = {"0, 0", "0, 1"},
            expect = ACCEPTABLE,
            desc = "the commit was not seen")
    @Outcome(id = "1, 1", expect = ACCEPTABLE, desc = "the commit, and the write before it")
    @State
    public static class ACommitHappensBeforeAReadOfItsNumber {
        private final TLong ready = TLong.of(0);
        private int ordinary;

        @Actor
        public void write() {
            ordinary = 1;
            ready.set(1);
        }

        @Actor
        public void read(JJ_Result result) {
            result.r1 = ready.get();
            result.r2 = ordinary;
        }
    }

    /** {@code commute} takes the general commit, where the other tests take the plain one. */
    @JCStressTest
    @Outcome(id = "0, 0", expect = ACCEPTABLE, desc = "the commit was not seen")
    @Outcome(id = "1, 1", expect = ACCEPTABLE, desc = "the object, filled")
    @State
    public static class ACommitHappensBeforeAReadOfItsObject {
        private final TRef<int[]> ref = TRef.of(new int[0]);

        @Actor
        public void write() {
            ref.commute(old -> new int[] {1});
        }

        @Actor
        public void read(II_Result result) {
            int[] seen = atomic(() -> ref.get());
            result.r1 = seen.length;
            result.r2 = seen.length == 0 ? 0 : seen[0];
        }
    }

    /** A release store alone would allow "0, 0". The lock that is taken before it must rule that out. */
    @JCStressTest
    @Outcome(
            id = {"0, 1", "1, 0", "1, 1"},
            expect = ACCEPTABLE,
            desc = "one saw the other")
    @State
    public static class AReadDoesNotOvertakeItsThreadsCommit {
        private final TLong a = TLong.of(0);
        private final TLong b = TLong.of(0);

        @Actor
        public void first(JJ_Result result) {
            a.set(1);
            result.r1 = b.get();
        }

        @Actor
        public void second(JJ_Result result) {
            b.set(1);
            result.r2 = a.get();
        }
    }

    /** Each block locks a cell that it does not change, and so unlocks it without publishing. */
    @JCStressTest
    @Outcome(id = "1, 1", expect = ACCEPTABLE, desc = "both increments stand")
    @State
    public static class AnUnlockLosesNoWrite {
        private final TLong a = TLong.of(0);
        private final TLong b = TLong.of(0);

        @Actor
        public void first() {
            atomic(() -> a.add(1) + b.add(0));
        }

        @Actor
        public void second() {
            atomic(() -> b.add(1) + a.add(0));
        }

        @Arbiter
        public void look(JJ_Result result) {
            result.r1 = a.get();
            result.r2 = b.get();
        }
    }

    @JCStressTest
    @Outcome(
            id = {"-1, -1", "-1, 1", "1, -1", "1, 1"},
            expect = ACCEPTABLE,
            desc = "no ref yet, or its first value")
    @State
    public static class ARefSharedByARaceHoldsItsFirstValue {
        private TLong number;
        private TRef<Long> object;

        @Actor
        public void make() {
            number = TLong.of(1);
            object = TRef.of(1L);
        }

        @Actor
        public void read(JJ_Result result) {
            TLong seenNumber = number;
            TRef<Long> seenObject = object;
            result.r1 = seenNumber == null ? -1 : seenNumber.get();
            result.r2 = seenObject == null ? -1 : seenObject.get();
        }
    }

    /** A commit may look for sleepers before its unlocking store is visible. A lost wake-up shows as a time-out. */
    @JCStressTest
    @Outcome(id = "1, 1", expect = ACCEPTABLE, desc = "each woke the other")
    @State
    public static class ACommitWakesARetry {
        private final TLong ping = TLong.of(0);
        private final TLong pong = TLong.of(0);

        @Actor
        public void serve(JJ_Result result) {
            ping.set(1);
            result.r1 = awaitPositive(pong);
        }

        @Actor
        public void answer(JJ_Result result) {
            result.r2 = awaitPositive(ping);
            pong.commute(n -> n + 1);
        }

        private static long awaitPositive(TLong ref) {
            return atomic(() -> {
                check(ref.get() > 0);
                return ref.get();
            });
        }
    }

    /** Blocks that find a key absent note themselves in an ordinary field of its cell, with no lock. */
    @JCStressTest
    @Outcome(
            id = {"1, 1, 1", "2, 2, 2"},
            expect = ACCEPTABLE,
            desc = "both and the map agree on the winner")
    @State
    public static class OneOfTwoInsertionsWins {
        private final TMap<String, Integer> map = new TMap<>();

        @Actor
        public void first(III_Result result) {
            result.r1 = map.computeIfAbsent("key", key -> 1);
        }

        @Actor
        public void second(III_Result result) {
            result.r2 = map.computeIfAbsent("key", key -> 2);
        }

        @Arbiter
        public void look(III_Result result) {
            result.r3 = map.getOrDefault("key", 0);
        }
    }
}
