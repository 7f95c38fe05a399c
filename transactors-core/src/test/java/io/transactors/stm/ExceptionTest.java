package io.transactors.stm;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static io.transactors.stm.Stm.inTransaction;
import static io.transactors.stm.Stm.options;
import static io.transactors.stm.Stm.orElse;
import static io.transactors.stm.Stm.retry;
import static io.transactors.testing.Actors.elsewhere;
import static io.transactors.testing.Actors.spawn;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.transactors.internal.rerun.RollbackSignal;
import io.transactors.testing.Actors.Task;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An exception rolls a block back, and nothing that a block catches can prevent a rollback. */
class ExceptionTest {
    private final TLong ref = TLong.of(0);
    private final TLong written = TLong.of(0);
    private final AtomicInteger runs = new AtomicInteger();

    @Test
    void aCheckedExceptionReachesTheCallerUnchangedAndTheNextBlockCommits() {
        IOException failure = new IOException("disk");
        assertThatThrownBy(() -> atomic(() -> {
                    ref.set(1);
                    throw failure;
                }))
                .isSameAs(failure)
                .hasNoSuppressedExceptions();
        assertThat(inTransaction()).isFalse();
        assertThat(ref.add(2)).isEqualTo(2);
    }

    @Test
    void aRefThatEscapesFromARolledBackBlockHoldsItsInitialValue() {
        List<TRef<String>> escaped = new ArrayList<>();
        Failure.undone(() -> {
            escaped.add(TRef.of("initial"));
            escaped.get(0).set("changed");
        });
        assertThat(escaped.get(0).get()).isEqualTo("initial");
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aConflictThatIsSwallowedOrWrappedStillRunsTheBlockAgain(boolean wrap) {
        atomic(() -> {
            written.add(ref.get() + 10);
            if (runs.incrementAndGet() == 1) {
                elsewhere(() -> ref.set(1));
                intercept(Stm::validate, wrap);
            }
        });
        assertThat(runs).hasValue(2);
        assertThat(written.get()).isEqualTo(11);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRetryThatIsSwallowedOrWrappedStillSleeps(boolean wrap) {
        Task<Void> waiter = spawn(() -> atomic(() -> {
                    written.add(1);
                    intercept(() -> check(ref.get() > 0), wrap);
                }))
                .awaitBlocked();
        assertThat(written.get()).isZero();
        ref.set(1);
        waiter.join();
        assertThat(written.get()).isEqualTo(1);
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aRetryThatIsSwallowedOrWrappedStillChoosesTheOtherBranch(boolean wrap) {
        orElse(
                () -> {
                    written.add(1);
                    intercept(() -> check(false), wrap);
                },
                () -> ref.set(written.get() + 5));
        assertThat(List.of(written.get(), ref.get())).containsExactly(0L, 5L);
    }

    @Test
    void aRunThatSwallowedAConflictCanDoNothingMore() {
        List<Throwable> later = new ArrayList<>();
        atomic(() -> {
            if (ref.get() == 0) {
                elsewhere(() -> ref.set(1));
                intercept(Stm::validate, false);
                later.add(catchThrowable(written::get));
                later.add(catchThrowable(() -> written.set(1)));
                later.add(catchThrowable(() -> orElse(() -> check(false), () -> written.set(2))));
            }
        });
        assertThat(later).hasSize(3).allMatch(RollbackSignal.class::isInstance);
        assertThat(written.get()).isZero();
    }

    @Test
    void misuseIsNamed() {
        assertThatThrownBy(Stm::retry).isInstanceOf(IllegalStateException.class).hasMessageContaining("inside a block");
        assertThatThrownBy(() -> options().maxAttempts(0)).hasMessageContaining("at least 1");
        assertThatThrownBy(() -> ref.commute(value -> written.get())).hasMessageContaining("commute function");
        assertThatThrownBy(() -> ref.commute(value -> retry())).hasMessageContaining("commute function");
    }

    private static void intercept(Runnable step, boolean wrap) {
        try {
            step.run();
        } catch (Throwable signal) {
            if (wrap) {
                throw new IllegalStateException(signal);
            }
        }
    }
}
