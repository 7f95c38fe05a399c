package io.transactors.history.generate;

import static io.transactors.history.program.Program.NOBODY;

import io.transactors.history.generate.Bodies.Access;
import io.transactors.history.program.Messaging;
import io.transactors.history.program.Op;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Scenes whose blocks commit in groups. The members divide the cells so that each group has a commit order. */
final class GroupScenes {
    private GroupScenes() {}

    /** Clients ask two receivers in either order, at once or in turn. One receiver may have a helper answer for it. */
    static void ask(Stage stage, List<Integer> parties, int rounds) {
        Dice dice = stage.dice;
        int receivers = parties.size() > 3 && dice.oneIn(3) ? 3 : 2;
        List<Integer> clients = parties.subList(receivers, parties.size());
        List<Access> accesses = stage.bodies.groupAccess(receivers + 1);
        List<Integer> mailboxes = IntStream.range(0, receivers)
                .mapToObj(i -> dice.oneIn(3) ? stage.boundedMailbox(4, clients.size(), 1, 1) : stage.freshNumber())
                .toList();
        for (int client : clients) {
            int replies = stage.freshNumber();
            for (int round = 0; round < rounds; round++) {
                int first = dice.below(2);
                Access access = stage.calling(accesses.get(receivers));
                List<Op> ops =
                        new ArrayList<>(List.of(stage.send(mailboxes.get(first), replies), stage.receive(replies)));
                ops.add(dice.between(1, 2), stage.send(mailboxes.get(1 - first), replies));
                ops.addAll(stage.bodies.body(access, 0, 1));
                ops.add(stage.receive(replies));
                stage.add(client, access, ops, access);
                for (int i = 0; i < receivers; i++) {
                    int next = i == 0 && receivers == 3 ? mailboxes.get(2) : NOBODY;
                    answer(stage, parties.get(i), mailboxes.get(i), next, accesses.get(i));
                }
            }
        }
    }

    /** The first party's request passes through all the others, and the last answers it. */
    static void ring(Stage stage, List<Integer> parties, int rounds) {
        List<Access> accesses = stage.bodies.groupAccess(parties.size());
        List<Integer> mailboxes =
                parties.stream().map(party -> stage.freshNumber()).toList();
        for (int round = 0; round < rounds; round++) {
            Access access = stage.calling(accesses.get(0));
            List<Op> ops = stage.bodies.body(access, 0, 1);
            ops.add(0, stage.send(mailboxes.get(1), mailboxes.get(0)));
            ops.add(stage.receive(mailboxes.get(0)));
            stage.add(parties.get(0), access, ops, access);
            for (int i = 1; i < parties.size(); i++) {
                int next = i + 1 < parties.size() ? mailboxes.get(i + 1) : NOBODY;
                answer(stage, parties.get(i), mailboxes.get(i), next, accesses.get(i));
            }
        }
    }

    /** It calls no server before it has the request: nothing would show that it is a helper of the server's holder. */
    private static void answer(Stage stage, int thread, int mailbox, int next, Access access) {
        Op answer = new Messaging.Answer(stage.receive(mailbox), stage.bodies.body(stage.calling(access), 0, 2), next);
        stage.add(thread, access, List.of(answer), Access.NOTHING);
    }

    /** All parties meet at a barrier or a rendezvous, or pair off with whoever comes. */
    static void meet(Stage stage, List<Integer> parties, int rounds) {
        List<Access> accesses = stage.bodies.groupAccess(parties.size());
        int place = stage.freshNumber();
        for (int round = 0; round < rounds; round++) {
            // Pairs need a new place each round, or one party could be left with two blocks and no partner.
            boolean inPairs = parties.size() % 2 == 0 && stage.dice.oneIn(2);
            Op meet = inPairs ? new Messaging.Swap(stage.freshNumber(), 2) : meetingOfAll(stage, place, parties.size());
            for (int i = 0; i < parties.size(); i++) {
                stage.add(parties.get(i), accesses.get(i), List.of(meet), stage.calling(accesses.get(i)));
            }
        }
    }

    /** Each party calls the same server first, and holds it while it waits for the others. */
    static void callThenMeet(Stage stage, List<Integer> parties, int rounds) {
        List<Access> accesses = stage.bodies.groupAccess(parties.size());
        int place = stage.freshNumber();
        Op call = stage.bodies.update(stage.dice.below(stage.servers));
        for (int round = 0; round < rounds; round++) {
            Op meet = meetingOfAll(stage, place, parties.size());
            for (int i = 0; i < parties.size(); i++) {
                stage.add(parties.get(i), accesses.get(i), List.of(call, meet), accesses.get(i));
            }
        }
    }

    private static Op meetingOfAll(Stage stage, int place, int parties) {
        return stage.dice.oneIn(2)
                ? new Messaging.AwaitBarrier(place, parties, -stage.freshNumber())
                : new Messaging.Swap(place, parties);
    }

    /** Some parties put items into one queue without room, and the others take them. */
    static void handOver(Stage stage, List<Integer> parties, int rounds) {
        List<Access> accesses = stage.bodies.groupAccess(2);
        int place = stage.freshNumber();
        int putters = stage.dice.between(1, parties.size() - 1);
        for (int item = 0; item < Math.max(1, rounds * parties.size() / 2); item++) {
            int putter = parties.get(item % putters);
            int taker = parties.get(putters + item % (parties.size() - putters));
            stage.add(putter, accesses.get(0), List.of(new Messaging.Put(place)), stage.calling(accesses.get(0)));
            stage.add(taker, accesses.get(1), List.of(new Messaging.Take(place)), stage.calling(accesses.get(1)));
        }
    }
}
