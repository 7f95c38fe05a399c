package io.transactors.waiting;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.testing.Actors.await;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.actor.ActorOptions;
import io.transactors.actor.Address;
import io.transactors.actor.Call;
import io.transactors.actor.Mailbox;
import io.transactors.actor.Server;
import io.transactors.testing.Actors.Task;
import io.transactors.waiting.Stage.Account;
import io.transactors.waiting.Stage.Ask;
import io.transactors.waiting.Stage.Worker;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.function.LongSupplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Only messages make a group, so an audit that the transfer does not depend on sees all of it or none. */
class HalfATransferTest extends OnStage {
    private final Account a = new Account(100);
    private final Account b = new Account(100);
    private final Mailbox<String> auditor = new Mailbox<>();
    private final CountDownLatch hasReadB = new CountDownLatch(1);

    /** It takes the second account first, so that it holds what the transfer is about to need. */
    private long audit() {
        long inB = b.call(0L);
        hasReadB.countDown();
        return inB + a.call(0L);
    }

    private void transferTelling(Address<String> listener) {
        a.call(-10L);
        listener.send("moved");
        await(hasReadB);
        b.call(10L);
    }

    private Task<Long> auditOnceTold(Style style, LongSupplier audit) {
        return stage.start(() -> style.get(() -> {
            auditor.receive();
            return audit.getAsLong();
        }));
    }

    private void assertWhole(Task<Long> audit, Task<?> transfer) {
        assertThat(audit.join()).isEqualTo(200);
        transfer.join();
        assertThat(List.of(a.balance.get(), b.balance.get())).containsExactly(90L, 110L);
    }

    @ParameterizedTest
    @EnumSource
    void anAuditorThatIsToldHalfWaySeesTheWhole(Style style) {
        assertWhole(auditOnceTold(style, this::audit), stage.run(() -> style.run(() -> transferTelling(auditor))));
    }

    @Test
    void soDoesOneThatIsToldThroughAThird() {
        Worker<String> relay = stage.worker(ActorOptions.defaults(), own -> atomic(() -> auditor.send(own.take())));
        assertWhole(auditOnceTold(Style.PLAIN, this::audit), stage.run(() -> atomic(() -> transferTelling(relay))));
    }

    @Test
    void soDoesOneThatAsksBothAccountsAtOnce() {
        Server<Long, Long> clerk = Stage.server(amount -> {
            long inB = b.call(amount);
            hasReadB.countDown();
            return inB;
        });
        Task<Long> audit = auditOnceTold(
                Style.PLAIN,
                () -> Call.all(List.of(Call.of(clerk, 0L), Call.of(a, 0L))).stream()
                        .mapToLong(Long::longValue)
                        .sum());
        assertWhole(audit, stage.run(() -> atomic(() -> transferTelling(auditor))));
    }

    @Test
    void soDoesOneThatIsToldByTheHandlerOfAOneWayRequest() {
        Server<String, Boolean> teller = Stage.server(order -> {
            transferTelling(auditor);
            return true;
        });
        teller.send("move");
        assertWhole(auditOnceTold(Style.PLAIN, this::audit), stage.run(teller::close));
    }

    @ParameterizedTest
    @EnumSource
    void aLoggerThatBothWriteToDoesNotMakeThemAGroup(Style style) {
        Mailbox<String> logger = new Mailbox<>();
        Mailbox<String> approvals = new Mailbox<>();
        CountDownLatch logged = new CountDownLatch(1);
        CountDownLatch summed = new CountDownLatch(1);
        Task<List<String>> lines = stage.start(() -> atomic(() -> {
            String first = logger.receive();
            logged.countDown();
            return List.of(first, logger.receive());
        }));
        Task<Void> transfer = stage.run(() -> style.run(() -> {
            a.call(-10L);
            logger.send("transfer");
            approvals.receive();
            b.call(10L);
        }));
        await(logged);
        transfer.awaitBlocked();
        Task<Long> audit = stage.start(() -> style.get(() -> {
            logger.send("audit");
            long sum = audit();
            summed.countDown();
            return sum;
        }));
        await(summed);
        approvals.send("approved");
        assertWhole(audit, transfer);
        assertThat(lines.join()).containsExactlyInAnyOrder("transfer", "audit");
    }

    /** The audit might have answered the manager, and so have joined the group, but it does not. */
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void norDoesAManagerThatStartsBothAndAwaitsOnlyTheTransfer(boolean auditThrowsAtAWrongSum) {
        Mailbox<String> teller = new Mailbox<>();
        Mailbox<String> manager = new Mailbox<>();
        CountDownLatch halfWay = new CountDownLatch(1);
        CountDownLatch auditing = new CountDownLatch(1);
        CountDownLatch goOn = new CountDownLatch(1);
        Task<Long> audit = auditOnceTold(Style.PLAIN, () -> {
            await(halfWay);
            auditing.countDown();
            long sum = audit();
            if (auditThrowsAtAWrongSum && sum != 200) {
                throw new IllegalStateException("The accounts hold " + sum);
            }
            return sum;
        });
        Task<Void> transfer = stage.run(() -> atomic(() -> {
            teller.receive();
            a.call(-10L);
            halfWay.countDown();
            await(goOn);
            b.call(10L);
            manager.send("done");
        }));
        Task<String> managed = stage.start(() -> atomic(() -> {
            teller.send("move");
            auditor.send("count");
            return manager.receive();
        }));
        await(auditing);
        audit.awaitBlocked();
        goOn.countDown();
        assertWhole(audit, transfer);
        assertThat(managed.join()).isEqualTo("done");
    }

    @ParameterizedTest
    @EnumSource
    void aHelperSharesItsClientsServerBeforeItHasReplied(Style style) {
        Worker<Ask> helper = stage.worker(
                ActorOptions.defaults(),
                own -> style.run(() -> own.take().replyTo().send(a.call(10L))));
        Mailbox<Long> own = new Mailbox<>();
        Task<List<Long>> client =
                stage.start(() -> style.get(() -> List.of(a.call(1L), Stage.ask(helper, own), a.call(100L))));
        assertThat(client.join()).containsExactly(101L, 111L, 211L);
        assertThat(a.balance.get()).isEqualTo(211);
    }

    @Test
    void twoHelpersOfOneClientShareAServer() {
        List<Worker<Ask>> helpers = Stream.generate(() -> stage.<Ask>worker(
                        ActorOptions.defaults(),
                        own -> atomic(() -> own.take().replyTo().send(a.call(1L)))))
                .limit(2)
                .toList();
        Mailbox<Long> own = new Mailbox<>();
        stage.clients(1, client -> {
            for (long before = 100; before < 200; before += 2) {
                List<Long> replies = atomic(() -> {
                    helpers.forEach(helper -> helper.send(new Ask(own)));
                    return List.of(own.receive(), own.receive());
                });
                assertThat(replies).containsExactlyInAnyOrder(before + 1, before + 2);
            }
        });
    }

    @ParameterizedTest
    @EnumSource
    void everyAuditOfManyTransfersInBothDirectionsIsRight(Style style) {
        Queue<Long> sums = new ConcurrentLinkedQueue<>();
        Worker<String> listener = stage.worker(
                ActorOptions.defaults(),
                own -> sums.add(style.get(() -> {
                    own.take();
                    return audit();
                })));
        stage.clients(8, client -> {
            for (int i = 0; i < 50; i++) {
                style.run(() -> {
                    (client % 2 == 0 ? a : b).call(-10L);
                    listener.send("moved");
                    (client % 2 == 0 ? b : a).call(10L);
                });
            }
        });
        listener.finish();
        assertThat(sums).hasSize(400).containsOnly(200L);
    }
}
