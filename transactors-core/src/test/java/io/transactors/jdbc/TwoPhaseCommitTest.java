package io.transactors.jdbc;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.enlist;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.stm.CommitFailedException;
import io.transactors.stm.Resource;
import io.transactors.sync.Barrier;
import io.transactors.testing.Actors;
import io.transactors.testing.sql.Product;
import java.io.IOException;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;

class TwoPhaseCommitTest extends Fixture {
    private final List<String> events = new CopyOnWriteArrayList<>();

    TwoPhaseCommitTest() {
        super(Product.H2);
    }

    private class Recorder implements Resource {
        private final String name;
        private final String failingStep;

        Recorder(String name, String failingStep) {
            this.name = name;
            this.failingStep = failingStep;
        }

        void step(String step) throws Exception {
            events.add(name + " " + step + " " + committedIds());
            if (step.equals(failingStep)) {
                throw new IOException(name + " fails on purpose");
            }
        }

        @Override
        public void prepare() throws Exception {
            step("prepare");
        }

        @Override
        public void commit() throws Exception {
            step("commit");
        }

        @Override
        public void rollback() throws Exception {
            step("rollback");
        }
    }

    private Resource sound(String name) {
        return new Recorder(name, "");
    }

    @Test
    void resourcesPrepareBeforeTheDatabaseCommitsAndCommitAfterIt() throws SQLException {
        Resource twice = sound("a");
        atomic(() -> {
            insert(1);
            enlist(twice);
            enlist(sound("b"));
            enlist(twice);
        });
        assertThat(events).containsExactly("a prepare []", "b prepare []", "a commit [1]", "b commit [1]");
    }

    @Test
    void aResourceThatSeveralMembersEnlistHearsEachStepOnce() {
        Resource shared = sound("a");
        Barrier barrier = new Barrier(3);
        Actors.inParallel(
                3,
                index -> atomic(() -> {
                    enlist(shared);
                    barrier.await();
                }));
        assertThat(events).containsExactly("a prepare []", "a commit []");
    }

    @Test
    void aRefusalToPrepareRollsBackEverything() throws SQLException {
        assertThatThrownBy(() -> atomic(() -> {
                    memory.add(1);
                    insert(1);
                    enlist(new Recorder("a", "rollback"));
                    enlist(new Recorder("b", "prepare"));
                }))
                .isInstanceOf(CommitFailedException.class)
                .hasCauseInstanceOf(IOException.class);
        assertThat(events).containsExactly("a prepare []", "b prepare []", "b rollback []", "a rollback []");
        assertNothingCommitted();
    }

    @Test
    void aResourceThatCannotPrepareDecides() {
        Resource decider = new Recorder("last", "commit") {
            @Override
            public boolean canPrepare() {
                return false;
            }
        };
        assertThatThrownBy(() -> atomic(() -> {
                    memory.add(1);
                    enlist(decider);
                    enlist(sound("a"));
                }))
                .isInstanceOf(CommitFailedException.class);
        assertThat(events).containsExactly("a prepare []", "last commit []", "a rollback []", "last rollback []");
        assertThat(memory.get()).isZero();
    }

    @Test
    void aFailureAfterPreparingLeavesTheCommitStanding() {
        atomic(() -> {
            memory.add(1);
            enlist(new Recorder("a", "commit"));
            enlist(sound("b"));
        });
        assertThat(events).endsWith("a commit []", "b commit []");
        assertThat(memory.get()).isEqualTo(1);
    }

    @Test
    void aResourceSharesTheFateOfItsSavepointAndItsRun() {
        atomic(() -> {
            memory.get();
            enlist(sound("run" + runs.incrementAndGet()));
            if (runs.get() == 1) {
                assertThatThrownBy(() -> atomic(() -> {
                            enlist(sound("nested"));
                            throw new IOException();
                        }))
                        .isInstanceOf(IOException.class);
                Actors.elsewhere(() -> memory.add(1));
            }
        });
        assertThat(events)
                .containsExactly("nested rollback []", "run1 rollback []", "run2 prepare []", "run2 commit []");
    }

    @Test
    void aResourceThatUsesARefIsRefused() {
        Resource meddler = new Recorder("a", "") {
            @Override
            public void prepare() {
                memory.add(1);
            }
        };
        assertThatThrownBy(() -> atomic(() -> enlist(meddler)))
                .isInstanceOf(CommitFailedException.class)
                .hasCauseInstanceOf(IllegalStateException.class);
        assertThat(memory.get()).isZero();
    }
}
