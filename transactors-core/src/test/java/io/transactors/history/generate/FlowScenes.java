package io.transactors.history.generate;

import static io.transactors.history.program.Program.NOBODY;

import io.transactors.history.generate.Bodies.Access;
import io.transactors.history.program.Messaging;
import io.transactors.history.program.Op;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.Supplier;

/** Scenes whose messages flow one way. Their blocks form no groups, however much they share servers. */
final class FlowScenes {
    private static final int MOST_IN_A_BLOCK = 3;

    private FlowScenes() {}

    /** Producers send several messages a block to a bounded mailbox, at times by way of a relay with a bound of its own. */
    static void pipeline(Stage stage, List<Integer> parties, int rounds) {
        boolean relayed = parties.size() > 2 && stage.dice.oneIn(3);
        List<Integer> producers = parties.subList(relayed ? 2 : 1, parties.size());
        int capacity = stage.dice.pick(List.of(2, 4, 8, 64));
        int most = Math.min(capacity, MOST_IN_A_BLOCK);
        int first = stage.boundedMailbox(capacity, producers.size(), most, MOST_IN_A_BLOCK);
        int messages = produce(stage, producers, rounds, most, producer -> stage.send(first, NOBODY));
        int last = relayed ? stage.boundedMailbox(capacity, 1, 1, MOST_IN_A_BLOCK) : first;
        for (int i = 0; relayed && i < messages; i++) {
            List<Op> pass = List.of(stage.receive(first), stage.send(last, NOBODY));
            stage.add(parties.get(1), stage.loneAccess(), pass, stage.calling(stage.loneAccess()));
        }
        consume(stage, parties.get(0), messages, () -> stage.receive(last));
    }

    /** Producers put jobs in a map and send word of them. The worker throws if it does not find a job. */
    static void jobs(Stage stage, List<Integer> parties, int rounds) {
        List<Integer> producers = parties.subList(1, parties.size());
        int mailbox = stage.boundedMailbox(4, producers.size(), 2, MOST_IN_A_BLOCK);
        int jobs = produce(
                stage, producers, rounds, 2, producer -> new Messaging.SendJob(mailbox, stage.jobCellOf(producer)));
        consume(stage, parties.get(0), jobs, () -> new Messaging.TakeJob(stage.receive(mailbox)));
    }

    /** Returns how many messages were sent. */
    private static int produce(Stage stage, List<Integer> producers, int rounds, int most, IntFunction<Op> sendOf) {
        Access access = stage.calling(stage.loneAccess());
        int messages = 0;
        for (int producer : producers) {
            for (int round = 0; round < rounds; round++) {
                List<Op> ops = new ArrayList<>();
                for (int count = stage.dice.between(1, most); count > 0; count--) {
                    // A sender that lends a server to its receiver would roll itself back by undoing a send.
                    if (!stage.talkersCall && stage.script.isTimeForAFault()) {
                        ops.add(stage.bodies.undone(sendOf.apply(producer)));
                    }
                    ops.add(sendOf.apply(producer));
                    ops.addAll(stage.bodies.body(access, 0, 1));
                    messages++;
                }
                stage.add(producer, access, ops, Access.NOTHING);
            }
        }
        return messages;
    }

    private static void consume(Stage stage, int consumer, int messages, Supplier<Op> receive) {
        Dice dice = stage.dice;
        for (int left = messages; left > 0; ) {
            List<Op> ops = new ArrayList<>();
            for (int count = Math.min(left, dice.between(1, MOST_IN_A_BLOCK)); count > 0; count--, left--) {
                if (stage.script.isTimeForAFault()) {
                    ops.add(stage.bodies.undone(receive.get()));
                }
                ops.add(receive.get());
            }
            if (stage.talkersCall && dice.oneIn(8)) {
                ops.add(callFirstServerAndAnother(stage));
            }
            stage.add(consumer, stage.loneAccess(), ops, stage.calling(stage.loneAccess()));
        }
    }

    /** Each transfer tells the auditor between its two calls, and the auditor looks at all accounts on hearing of it. */
    static void audit(Stage stage, List<Integer> parties, int rounds) {
        int mailbox = stage.freshNumber();
        for (int client : parties.subList(1, parties.size())) {
            for (int round = 0; round < rounds; round++) {
                Op tell = stage.send(mailbox, NOBODY);
                transfer(stage, client, stage.dice.oneIn(4) ? List.of(tell, new Op.Pause()) : List.of(tell));
                List<Op> audit = CallScenes.audit(stage);
                audit.add(0, stage.receive(mailbox));
                stage.script.addAtomic(parties.get(0), audit);
            }
        }
    }

    /** A transfer waits for an approval between its calls. It shares only a logger with the audit that runs meanwhile. */
    static void approval(Stage stage, List<Integer> parties, int rounds) {
        int client = parties.get(0);
        int auditor = parties.get(1);
        int approver = parties.get(2);
        int log = stage.freshNumber();
        int approvals = stage.freshNumber();
        int cues = stage.freshNumber();
        for (int round = 0; round < rounds; round++) {
            transfer(stage, client, List.of(stage.send(log, NOBODY), stage.receive(approvals)));
            stage.script.addBare(auditor, stage.send(cues, NOBODY));
            List<Op> audit = CallScenes.audit(stage);
            audit.add(0, stage.send(log, NOBODY));
            stage.script.addAtomic(auditor, audit);
            stage.add(approver, stage.receive(cues), new Op.Pause(), new Op.Pause(), new Op.Pause());
            stage.script.addBare(approver, stage.send(approvals, NOBODY));
            stage.add(
                    parties.get(3),
                    new Messaging.Receive(log, client, null),
                    new Messaging.Receive(log, auditor, null));
        }
    }

    private static void transfer(Stage stage, int client, List<Op> between) {
        int from = stage.dice.below(stage.servers);
        int to = (from + stage.dice.between(1, stage.servers - 1)) % stage.servers;
        List<Op> ops = new ArrayList<>(List.of(stage.bodies.update(from), stage.bodies.update(to)));
        ops.addAll(1, between);
        stage.script.addAtomic(client, ops);
    }

    /** Producers hold a server as they send to a full mailbox, whose consumer needs that server in a {@code Call.all}. */
    static void callThenSend(Stage stage, List<Integer> parties, int rounds) {
        int mailbox = stage.boundedMailbox(2, parties.size() - 1, 1, 1);
        for (int producer : parties.subList(1, parties.size())) {
            for (int round = 0; round < rounds; round++) {
                stage.add(producer, stage.bodies.update(0), stage.send(mailbox, NOBODY));
                if (stage.talkersCall) {
                    stage.add(parties.get(0), stage.receive(mailbox), callFirstServerAndAnother(stage));
                } else {
                    stage.add(parties.get(0), callFirstServerAndAnother(stage));
                    stage.add(parties.get(0), stage.receive(mailbox));
                }
            }
        }
    }

    private static Op callFirstServerAndAnother(Stage stage) {
        int other = stage.dice.between(1, stage.servers - 1);
        return new Op.CallAll(List.of(stage.bodies.update(0), stage.bodies.update(other)));
    }

    /** A worker calls a server and then waits for a message, whose sender needs the same server. */
    static void callThenReceive(Stage stage, List<Integer> parties, int rounds) {
        int mailbox = stage.freshNumber();
        Op call = stage.bodies.update(stage.dice.below(stage.servers));
        for (int producer : parties.subList(1, parties.size())) {
            for (int round = 0; round < rounds; round++) {
                stage.add(parties.get(0), call, stage.receive(mailbox));
                Op send = stage.send(mailbox, NOBODY);
                stage.add(producer, stage.loneAccess(), stage.dice.shuffled(List.of(call, send)), Access.NOTHING);
            }
        }
    }
}
