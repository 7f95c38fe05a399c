package io.transactors.lincheck;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static io.transactors.stm.Stm.eventually;
import static io.transactors.stm.Stm.orElse;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.internal.txn.FreshThreadState;
import io.transactors.merge.Counter;
import io.transactors.stm.TLong;
import io.transactors.stm.TRef;
import java.util.ArrayList;
import java.util.List;
import org.jetbrains.lincheck.datastructures.Operation;
import org.junit.jupiter.api.Test;

/** Reads, locks, validation and publication. */
class CommitLincheck {
    @Test
    void blocksAndBareOperationsAreLinearizable() {
        ModelChecker.checkLinearizable(Refs.class, Fields.class, 4);
    }

    @Test
    void noRunSeesHalfOfACommit() {
        Race.explore(150, race -> {
            TLong number = TLong.of(0);
            TRef<Long> copy = TRef.of(0L);
            List<Long> differences = new ArrayList<>();
            race.thread(() -> atomic(() -> copy.set(number.add(1))));
            race.thread(() -> atomic(() -> differences.add(number.get() - copy.get())));
            race.atEnd(() -> assertThat(differences).containsOnly(0L));
        });
    }

    @Test
    void ofTwoBlocksThatExcludeEachOtherOnlyOneWrites() {
        Race.explore(150, race -> {
            TLong a = TLong.of(0);
            TLong b = TLong.of(0);
            race.thread(() -> atomic(() -> a.set(1 - b.get())));
            race.thread(() -> atomic(() -> b.set(1 - a.get())));
            race.atEnd(() -> assertThat(a.get() + b.get()).isOne());
        });
    }

    /** Each kind of read has its own code, and only a block's later read can be torn from its first. */
    @Test
    void noRunSeesHalfOfACommitWhenItReadsTheLongLast() {
        Race.explore(150, race -> {
            TLong number = TLong.of(0);
            TRef<Long> copy = TRef.of(0L);
            List<Long> differences = new ArrayList<>();
            race.thread(() -> atomic(() -> copy.set(number.add(1))));
            race.thread(() -> atomic(() -> differences.add(copy.get() - number.get())));
            race.atEnd(() -> assertThat(differences).containsOnly(0L));
        });
    }

    @Test
    void noRunSeesHalfOfACommitWhenItReadsACounterLast() {
        Race.explore(150, race -> {
            TLong number = TLong.of(0);
            Counter copy = new Counter();
            List<Long> differences = new ArrayList<>();
            race.thread(() -> atomic(() -> copy.add(number.add(1))));
            race.thread(() -> atomic(() -> differences.add(number.get() - copy.get())));
            race.atEnd(() -> assertThat(differences).containsOnly(0L));
        });
    }

    @Test
    void noRunSeesHalfOfACommitWhenItReadsThroughItsOwnCommute() {
        Race.explore(300, race -> {
            TLong number = TLong.of(0);
            TLong copy = TLong.of(0);
            List<Long> differences = new ArrayList<>();
            race.thread(() -> atomic(() -> copy.set(number.add(1))));
            race.thread(() -> atomic(() -> {
                copy.commute(value -> value);
                differences.add(number.get() - copy.get());
            }));
            race.atEnd(() -> assertThat(differences).containsOnly(0L));
        });
    }

    /** A commute takes the general commit, and the plain one skips its validation if the clock has not moved. */
    @Test
    void aPlainCommitAndAGeneralOneExcludeEachOther() {
        Race.explore(300, race -> {
            TLong a = TLong.of(0);
            TLong b = TLong.of(0);
            race.thread(() -> atomic(() -> a.set(1 - b.get())));
            race.thread(() -> atomic(() -> {
                long missing = 1 - a.get();
                b.commute(value -> value + missing);
            }));
            race.atEnd(() -> assertThat(a.get() + b.get()).isOne());
        });
    }

    @Test
    void commitsThatLockInOppositeOrdersBothCount() {
        Race.explore(100, race -> {
            TLong a = TLong.of(0);
            TLong b = TLong.of(0);
            race.thread(() -> atomic(() -> a.add(1) + b.add(1)));
            race.thread(() -> atomic(() -> b.add(10) + a.add(10)));
            race.atEnd(() -> assertThat(List.of(a.get(), b.get())).containsOnly(11L));
        });
    }

    @Test
    void eventuallyReadsOneSnapshotAndRunsOnce() {
        Race.explore(100, race -> {
            Counter a = new Counter();
            Counter b = new Counter();
            List<Long> differences = new ArrayList<>();
            race.thread(() -> eventually(() -> {
                a.add(1);
                b.add(1);
            }));
            race.thread(() -> eventually(() -> differences.add(a.get() - b.get())));
            race.atEnd(() -> assertThat(differences).containsExactly(0L));
        });
    }

    public static final class Refs {
        private final TLong a = TLong.of(1);
        private final TRef<Long> b = TRef.of(10L);

        @Operation
        public long getA() {
            return FreshThreadState.call(a::get);
        }

        @Operation
        public long getB() {
            return FreshThreadState.call(b::get);
        }

        @Operation
        public void tripleA() {
            FreshThreadState.run(() -> a.commute(n -> 3 * n));
        }

        @Operation
        public long addBToA() {
            return FreshThreadState.call(() -> atomic(() -> a.add(b.get())));
        }

        @Operation
        public long swap() {
            return FreshThreadState.call(() -> atomic(() -> {
                long oldA = a.get();
                a.set(b.get());
                b.set(oldA);
                return oldA;
            }));
        }

        @Operation
        public long incrementBUnlessItPassesA() {
            return FreshThreadState.call(() -> orElse(
                    () -> {
                        check(b.update(n -> n + 1) <= a.get());
                        return b.get();
                    },
                    () -> -b.get()));
        }
    }

    public static final class Fields {
        private long a = 1;
        private long b = 10;

        public long getA() {
            return a;
        }

        public long getB() {
            return b;
        }

        public void tripleA() {
            a *= 3;
        }

        public long addBToA() {
            a += b;
            return a;
        }

        public long swap() {
            long oldA = a;
            a = b;
            b = oldA;
            return oldA;
        }

        public long incrementBUnlessItPassesA() {
            return b < a ? ++b : -b;
        }
    }
}
