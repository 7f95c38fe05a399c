package io.transactors.internal.group;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.testing.Actors.await;
import static io.transactors.testing.Actors.spawn;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.actor.Server;
import io.transactors.internal.graph.Loans;
import io.transactors.internal.txn.Txn;
import io.transactors.stm.TLong;
import io.transactors.testing.Actors.Task;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class PlainCommitTest {
    private final TLong count = TLong.of(0);
    private final Server<Long, Long> server = Server.of(count::add);

    /** The loan is made by hand, since programs seldom lend to or from a run that has only called. */
    @Test
    void aRunThatHasOnlyCalledDoesNotCommitWhileItsLoanIsUnproven() {
        CompletableFuture<GroupMember> guest = new CompletableFuture<>();
        CountDownLatch lenderEnded = new CountDownLatch(1);
        Task<Void> guestsBlock = spawn(() -> atomic(() -> {
            guest.complete(GroupMember.of(Txn.required("a test")));
            await(lenderEnded);
        }));
        AtomicInteger runs = new AtomicInteger();
        atomic(() -> {
            server.call(1L);
            if (runs.incrementAndGet() == 1) {
                assertThat(Loans.lend(GroupMember.of(Txn.required("a test")), guest.join(), server))
                        .isTrue();
            }
        });
        lenderEnded.countDown();
        guestsBlock.join();
        assertThat(runs).hasValue(2);
        assertThat(count.get()).isEqualTo(1);
    }
}
