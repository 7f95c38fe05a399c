package io.transactors.internal.group;

import static io.transactors.stm.Stm.atomic;
import static io.transactors.testing.Actors.awaitTrue;
import static io.transactors.testing.Actors.inParallel;
import static org.assertj.core.api.Assertions.assertThat;

import io.transactors.actor.Mailbox;
import io.transactors.internal.graph.Dependencies;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.State;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.txn.Txn;
import io.transactors.sync.Barrier;
import io.transactors.testing.Planned;
import io.transactors.testing.SmallHeap;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What is over is freed. */
class RetentionTest {
    // Fields, so that they are still reachable when the garbage is collected.
    private final Barrier barrier = new Barrier(3);
    private final List<Mailbox<Integer>> ring =
            Stream.generate(Mailbox<Integer>::new).limit(3).toList();
    private final Mailbox<Object> read = new Mailbox<>();
    private final Mailbox<Object> unread = new Mailbox<>();

    private static Descriptor descriptor() {
        return GroupMember.of(Txn.required("a test"));
    }

    private static void awaitCollected(Queue<WeakReference<Object>> references) {
        assertThat(references).isNotEmpty();
        awaitTrue("the garbage to go", () -> {
            System.gc();
            return references.stream().allMatch(reference -> reference.refersTo(null));
        });
    }

    @Test
    void aFinishedDescriptorAndItsMessagesKeepNoOtherDescriptorAlive() {
        Queue<Descriptor> kept = new ConcurrentLinkedQueue<>();
        Queue<WeakReference<Object>> others = new ConcurrentLinkedQueue<>();
        inParallel(3, party -> {
            Runnable work = () -> {
                if (party == 0) {
                    kept.add(descriptor());
                } else {
                    others.add(new WeakReference<>(descriptor()));
                }
                ring.get((party + 1) % 3).send(party);
                unread.send(ring.get(party).receive());
                barrier.await();
            };
            if (party == 1) {
                Planned.undo(work);
            }
            atomic(work::run);
        });
        awaitCollected(others);
        assertThat(kept).extracting(Descriptor::state).contains(State.ABORTED, State.COMMITTED);
        kept.clear(); // or the audit would take them for a leak
    }

    @Test
    void aWaitingMessageKeepsNeitherAnEarlierOneOfItsSendersNorAWithdrawnOneAlive() {
        Queue<WeakReference<Object>> payloads = new ConcurrentLinkedQueue<>();
        Supplier<Object> payload = () -> {
            Object made = new Object();
            payloads.add(new WeakReference<>(made));
            return made;
        };
        atomic(() -> {
            read.send(payload.get());
            Planned.undo(() -> unread.send(payload.get()));
            unread.send("waits");
        });
        atomic(() -> read.receive());
        awaitCollected(payloads);
        assertThat(unread.receive()).isEqualTo("waits");
    }

    @Test
    void anOpenSenderDoesNotCollectTheRunsOfAReceiverThatKeepsRollingBack() {
        Graph graph = new Graph(1_000);
        for (int i = 1; i < 1_000; i++) {
            graph.depend(i, 0);
            Dependencies.abort(graph.node(i), RollbackCause.CONFLICT);
        }
        assertThat(graph.node(0).dependents).hasSizeLessThan(50);
    }

    @Test
    void aMillionRolledBackSendsToAMailboxThatNobodyReadsFitInASmallHeap() throws Exception {
        assertThat(SmallHeap.run(64, RollsBackSends.class)).isEqualToIgnoringWhitespace("first last");
    }

    static final class RollsBackSends {
        private RollsBackSends() {}

        public static void main(String[] arguments) {
            Mailbox<Object> box = new Mailbox<>();
            box.send("first");
            Runnable million = () -> {
                for (int i = 0; i < 1_000_000; i++) {
                    Planned.undo(() -> box.send(new long[8]));
                }
            };
            million.run();
            atomic(() -> {
                million.run(); // as savepoints of one block
                box.send("last");
            });
            System.out.println(box.receive() + " " + box.receive());
        }
    }
}
