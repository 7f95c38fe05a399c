package io.transactors.lincheck;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.actor.Mailbox;
import io.transactors.actor.Server;
import io.transactors.stm.TLong;
import io.transactors.sync.Barrier;
import io.transactors.sync.Rendezvous;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** Cluster search, collective commit, the spread of a rollback, and servers. */
class GroupLincheck {
    @Test
    void twoBlocksThatTakeEachOthersMessagesCommit() {
        Race.explore(100, race -> {
            Mailbox<Long> left = new Mailbox<>();
            Mailbox<Long> right = new Mailbox<>();
            TLong a = TLong.of(1);
            TLong b = TLong.of(2);
            race.thread(() -> atomic(() -> exchange(a, right, left)));
            race.thread(() -> atomic(() -> exchange(b, left, right)));
            race.atEnd(() -> assertThat(List.of(a.get(), b.get())).containsExactly(2L, 1L));
        });
    }

    @Test
    void aGroupsWritesAppearTogether() {
        Race.explore(75, race -> {
            Barrier barrier = new Barrier(2);
            TLong a = TLong.of(0);
            TLong b = TLong.of(0);
            List<Long> differences = new ArrayList<>();
            for (TLong own : List.of(a, b)) {
                race.thread(() -> atomic(() -> {
                    own.set(1);
                    barrier.await();
                }));
            }
            race.thread(() -> atomic(() -> differences.add(a.get() - b.get())));
            race.atEnd(() -> {
                assertThat(differences).containsOnly(0L);
                assertThat(a.get() + b.get()).isEqualTo(2);
            });
        });
    }

    @Test
    void aConflictOfOneMemberRollsBackTheOther() {
        Race.explore(75, race -> {
            Rendezvous<Long> rendezvous = new Rendezvous<>(2);
            TLong stock = TLong.of(1);
            TLong taken = TLong.of(0);
            race.thread(() -> atomic(() -> {
                long all = stock.get();
                stock.set(0);
                rendezvous.swap(all);
            }));
            race.thread(() -> atomic(() -> taken.set(rendezvous.swap(0L).get(0))));
            race.thread(() -> stock.add(10));
            race.atEnd(() -> assertThat(stock.get() + taken.get()).isEqualTo(11));
        });
    }

    @Test
    void aServerKeepsOneBlocksCallsTogether() {
        Race.explore(75, race -> {
            Tickets tickets = new Tickets();
            List<Long> pair = new ArrayList<>();
            race.thread(() -> pair.addAll(atomic(() -> List.of(tickets.call(1L), tickets.call(1L)))));
            race.thread(() -> tickets.call(10L));
            race.atEnd(() -> {
                assertThat(pair).isIn(List.of(1L, 2L), List.of(11L, 12L));
                assertThat(tickets.issued.get()).isEqualTo(12);
            });
        });
    }

    @Test
    void aHeldServerServesTheBlockThatItsHolderWaitsFor() {
        Race.explore(75, race -> {
            Tickets tickets = new Tickets();
            Mailbox<String> mailbox = new Mailbox<>();
            race.thread(() -> atomic(() -> {
                mailbox.send("tentative");
                tickets.call(1L);
            }));
            race.thread(() -> atomic(() -> {
                mailbox.receive();
                tickets.call(10L);
            }));
            race.atEnd(() -> assertThat(tickets.issued.get()).isEqualTo(11));
        });
    }

    @Test
    void blocksThatCallTwoServersInOppositeOrdersBothCommit() {
        Race.explore(50, race -> {
            Tickets a = new Tickets();
            Tickets b = new Tickets();
            race.thread(() -> atomic(() -> a.call(1L) + b.call(1L)));
            race.thread(() -> atomic(() -> b.call(10L) + a.call(10L)));
            race.atEnd(() -> assertThat(List.of(a.issued.get(), b.issued.get())).containsOnly(11L));
        });
    }

    @Test
    void aRunThatTakesOverItsDescriptorIsNotMistakenForTheRunBefore() {
        Race.explore(75, race -> {
            Tickets a = new Tickets();
            Tickets b = new Tickets();
            race.thread(() -> {
                a.call(1L);
                atomic(() -> b.call(1L) + a.call(1L));
            });
            race.thread(() -> atomic(() -> a.call(10L) + b.call(10L)));
            race.atEnd(() -> assertThat(List.of(a.issued.get(), b.issued.get())).containsExactly(12L, 11L));
        });
    }

    private static void exchange(TLong own, Mailbox<Long> to, Mailbox<Long> from) {
        to.send(own.get());
        own.set(from.receive());
    }

    private static final class Tickets extends Server<Long, Long> {
        final TLong issued = TLong.of(0);

        @Override
        protected Long handle(Long count) {
            return issued.add(count);
        }
    }
}
