package io.transactors.waiting;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.testing.Actors.await;
import static io.transactors.testing.Actors.awaitTrue;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.actor.ActorOptions;
import io.transactors.actor.Call;
import io.transactors.actor.Mailbox;
import io.transactors.actor.Server;
import io.transactors.stm.TLong;
import io.transactors.testing.Actors.Task;
import io.transactors.testing.Planned;
import io.transactors.waiting.Stage.Account;
import io.transactors.waiting.Stage.Ask;
import io.transactors.waiting.Stage.Worker;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Blocks that need the same transactors and servers in different orders. */
class CycleTest extends OnStage {
    private static final int CLIENTS = 10;
    private static final int BLOCKS = 30;
    private static final int MOST_RUNS_A_COMMIT = 10;

    /** Gives the client with that mailbox the next of its tickets. */
    private interface Source {
        long next(Mailbox<Long> own);
    }

    private Source desk(String name) {
        Worker<Ask> desk = stage.ticketDesk(name);
        return own -> Stage.ask(desk, own);
    }

    /** Each block takes a ticket from every source, so in any serial order its tickets are all the same. */
    private void assertAllGetMatchingTickets(Style style, List<Source> sources) {
        Runs runs = new Runs(style);
        Queue<Long> tickets = new ConcurrentLinkedQueue<>();
        stage.clients(CLIENTS, client -> {
            Mailbox<Long> own = new Mailbox<>();
            long[] got = new long[sources.size()];
            for (int block = 0; block < BLOCKS; block++) {
                runs.run(() -> {
                    for (int i = 0; i < got.length; i++) {
                        got[i] = sources.get((client + i) % got.length).next(own);
                    }
                });
                assertThat(got).containsOnly(got[0]);
                tickets.add(got[0]);
            }
        });
        assertThat(tickets.stream().mapToLong(Long::longValue).sorted().toArray())
                .isEqualTo(LongStream.rangeClosed(1, CLIENTS * BLOCKS).toArray());
        runs.assertAtMostForEachCommit(MOST_RUNS_A_COMMIT);
    }

    @ParameterizedTest
    @EnumSource
    void tenClientsAskTwoTransactorsInEitherOrder(Style style) {
        assertAllGetMatchingTickets(style, List.of(desk("left"), desk("right")));
    }

    @Test
    void theyAskThreeInRotation() {
        assertAllGetMatchingTickets(Style.PLAIN, List.of(desk("first"), desk("second"), desk("third")));
    }

    @ParameterizedTest
    @EnumSource
    void theyAskATransactorAndAServer(Style style) {
        Account ids = new Account(0);
        assertAllGetMatchingTickets(style, List.of(desk("desk"), own -> ids.call(1L)));
    }

    @Test
    void theyAskTransactorsThatGetTheirTicketsFromServers() {
        Supplier<Source> agent = () -> {
            Account ids = new Account(0);
            Worker<Ask> worker = stage.worker(
                    ActorOptions.defaults(),
                    own -> atomic(() -> own.take().replyTo().send(ids.call(1L))));
            return own -> Stage.ask(worker, own);
        };
        assertAllGetMatchingTickets(Style.PLAIN, List.of(agent.get(), agent.get()));
    }

    @Test
    void theyCallTwoServersFromParallelCalls() {
        Supplier<Source> inParallel = () -> {
            Account ids = new Account(0);
            return own -> Call.all(List.of(Call.of(ids, 1L), Call.of(new Account(0), 0L)))
                    .get(0);
        };
        assertAllGetMatchingTickets(Style.PLAIN, List.of(inParallel.get(), inParallel.get()));
    }

    @Test
    void theyPostBothRequestsBeforeTheyAwaitAnAnswer() {
        List<Worker<Ask>> desks = List.of(stage.ticketDesk("left"), stage.ticketDesk("right"));
        Runs runs = new Runs(Style.PLAIN);
        stage.clients(CLIENTS, client -> {
            Mailbox<Long> own = new Mailbox<>();
            long[] got = new long[2];
            for (int block = 0; block < BLOCKS; block++) {
                runs.run(() -> {
                    desks.get(client % 2).send(new Ask(own));
                    desks.get(1 - client % 2).send(new Ask(own));
                    got[0] = own.receive();
                    got[1] = own.receive();
                });
                assertThat(got[1]).isEqualTo(got[0]);
            }
        });
        runs.assertAtMostForEachCommit(MOST_RUNS_A_COMMIT);
    }

    /** A delay that doubled with each loss would outlast the test. */
    @Test
    void aCycleIsBrokenThoughItsPartiesHaveLostManyRunsBefore() {
        List<Source> desks = List.of(desk("left"), desk("right"));
        CountDownLatch crossed = new CountDownLatch(2);
        List<Task<Boolean>> clients = new ArrayList<>();
        List<Mailbox<Boolean>> signals = List.of(new Mailbox<>(), new Mailbox<>());
        for (int client = 0; client < 2; client++) {
            int first = client;
            Mailbox<Long> own = new Mailbox<>();
            AtomicInteger falseStarts = new AtomicInteger();
            clients.add(stage.start(() -> atomic(() -> {
                if (!signals.get(first).receive()) {
                    falseStarts.incrementAndGet();
                    return own.receive() == 0; // until the false signal is withdrawn
                }
                long ticket = desks.get(first).next(own);
                crossed.countDown();
                await(crossed);
                return ticket == desks.get(1 - first).next(own);
            })));
            for (int loss = 1; loss <= 30; loss++) {
                int losses = loss;
                Planned.undo(() -> {
                    signals.get(first).send(false);
                    awaitTrue("a false start", () -> falseStarts.get() >= losses);
                });
            }
        }
        signals.forEach(signal -> signal.send(true));
        assertThat(clients).allMatch(Task::join);
    }

    @Test
    void aBlockAsksADeskThatItsOwnHelperHasAskedBeforeIt() {
        Stage.Worker<Stage.Ask> desk = stage.ticketDesk("desk");
        Mailbox<Long> orders = new Mailbox<>();
        Mailbox<Long> forHelper = new Mailbox<>();
        Mailbox<Long> own = new Mailbox<>();
        CountDownLatch asked = new CountDownLatch(1);
        Task<Long> helper = stage.start(() -> atomic(() -> {
            orders.receive();
            long ticket = Stage.ask(desk, forHelper);
            asked.countDown();
            return ticket;
        }));

        Task<Long> manager = stage.start(() -> atomic(() -> {
            orders.send(0L);
            await(asked);
            return Stage.ask(desk, own);
        }));

        assertThat(List.of(manager.join(), helper.join())).containsExactly(1L, 2L);
    }

    @Test
    void aCallThatKeepsLosingToItsOwnOneWayRequestsStillDoesNotPassThem() {
        Account other = new Account(0);
        TLong handled = TLong.of(0);
        Semaphore callerHoldsTheOther = new Semaphore(0);
        Server<Boolean, Long> server = Stage.server(isOneWay -> {
            if (isOneWay) {
                callerHoldsTheOther.acquireUninterruptibly();
                other.call(1L);
            }
            return handled.add(1);
        });
        for (int request = 0; request < 8; request++) {
            server.send(true);
        }

        long position = stage.start(() -> atomic(() -> {
                    other.call(0L);
                    callerHoldsTheOther.release();
                    return server.call(false);
                }))
                .join();

        assertThat(position).isEqualTo(9);
    }
}
