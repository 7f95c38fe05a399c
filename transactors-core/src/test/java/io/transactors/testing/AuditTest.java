package io.transactors.testing;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.stm.Stm.check;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.actor.Mailbox;
import io.transactors.stm.Stm;
import io.transactors.stm.TLong;
import io.transactors.testing.Actors.Task;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CountDownLatch;
import org.junit.jupiter.api.Test;

class AuditTest {
    private final TLong ref = TLong.named("watched", 0);

    @Test
    void runsWithoutBeingAskedFor() {
        assertThat(Audit.isActive()).isTrue();
    }

    @Test
    void findsALock() {
        CountDownLatch locked = new CountDownLatch(1);
        CountDownLatch audited = new CountDownLatch(1);
        Task<Void> holder = Actors.spawn(() -> ref.commute(value -> {
            locked.countDown();
            Actors.await(audited);
            return value;
        }));
        Actors.await(locked);
        assertFinds(this, "ref 'watched', at ref");
        audited.countDown();
        holder.join();
    }

    @Test
    void findsAWaiterThroughCollectionsAndByItsThread() {
        Task<Void> waiter =
                Actors.spawn(() -> atomic(() -> check(ref.get() > 0))).awaitBlocked();
        assertFinds(Map.of("key", List.of(ref)), "ref 'watched'");
        assertFinds(waiter.thread(), "waiting for a change to ref 'watched'");
        ref.set(1);
        waiter.join();
    }

    @Test
    void findsAClaim() {
        Stm.options().eager().atomic(() -> {
            ref.set(1);
            assertFinds(ref, "ref 'watched'");
        });
    }

    @Test
    void findsADescriptor() {
        Mailbox<String> mailbox = Audit.watch(new Mailbox<>());
        atomic(() -> {
            mailbox.send("tentative");
            assertFinds(mailbox, "the RUNNING descriptor");
        });
    }

    private static void assertFinds(Object root, String finding) {
        assertThatThrownBy(() -> Audit.assertCleanWithin(Duration.ZERO, List.of(root)))
                .isInstanceOf(AssertionError.class)
                .hasMessageContaining(finding);
    }
}
