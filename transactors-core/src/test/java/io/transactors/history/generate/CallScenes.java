package io.transactors.history.generate;

import io.transactors.history.generate.Bodies.Calls;
import io.transactors.history.program.Op;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** Scenes whose blocks wait for servers alone. */
final class CallScenes {
    private CallScenes() {}

    /** Transfers between account servers in any order, audits of all accounts, and blocks of any calls at all. */
    static void bank(Stage stage, List<Integer> clients, int rounds) {
        Dice dice = stage.dice;
        for (int client : clients) {
            for (int round = 0; round < rounds; round++) {
                int from = dice.below(stage.servers);
                int to = (from + dice.between(1, stage.servers - 1)) % stage.servers;
                Op withdraw = stage.bodies.update(from);
                switch (dice.below(10)) {
                    case 0 -> stage.script.addAtomic(client, audit(stage));
                    case 1 -> stage.script.addBare(client, withdraw);
                    case 2, 3 ->
                        stage.add(
                                client,
                                stage.loneAccess(),
                                List.of(withdraw),
                                stage.loneAccess().with(Calls.ANY));
                    default -> stage.add(client, withdraw, stage.bodies.update(to));
                }
            }
        }
    }

    /** Looks at every account, in any order or all at once. */
    static List<Op> audit(Stage stage) {
        List<Op.Call> looks = stage.dice.shuffled(IntStream.range(0, stage.servers)
                .mapToObj(server -> new Op.Call(server, List.of(new Op.Read(server)), false, null))
                .toList());
        return new ArrayList<>(stage.dice.oneIn(20) ? List.of(new Op.CallAll(looks)) : looks);
    }

    /** Each commit makes stale many of those who queue for the one server. */
    static void idServer(Stage stage, List<Integer> clients, int rounds) {
        for (int client : clients) {
            for (int round = 0; round < rounds; round++) {
                Op from = new Op.Update(stage.dice.pick(stage.shared));
                Op to = new Op.Update(stage.dice.pick(stage.shared));
                stage.add(client, from, to, stage.bodies.update(0));
            }
        }
    }

    /** {@code Call.all} of handlers that share a third server, where a first branch of {@code orElse} is undone. */
    static void parallelCalls(Stage stage, List<Integer> clients, int rounds) {
        Dice dice = stage.dice;
        int third = stage.servers - 1;
        List<Integer> others = IntStream.range(0, third).boxed().toList();
        for (int client : clients) {
            for (int round = 0; round < rounds; round++) {
                List<Op.Call> calls = new ArrayList<>();
                for (int server : dice.shuffled(others).subList(0, dice.between(2, Math.min(3, third)))) {
                    Op onward = stage.bodies.update(third);
                    Op undone = new Op.OrElse(List.of(onward, new Op.Pause(), new Op.Retry()), List.of(onward));
                    List<Op> handler = List.of(new Op.Update(server), dice.oneIn(4) ? undone : onward);
                    calls.add(new Op.Call(server, handler, stage.script.isTimeForAFault(), null));
                }
                stage.add(client, stage.loneAccess(), List.of(new Op.CallAll(calls)), stage.loneAccess());
            }
        }
    }

    /** Bounded servers that pass one-way requests to each other, and clients that send or call to start them off. */
    static void oneWay(Stage stage, List<Integer> clients, int rounds) {
        List<Integer> servers = stage.boundedServers.subList(0, stage.dice.between(2, stage.boundedServers.size()));
        for (int client : clients) {
            for (int round = 0; round < rounds; round++) {
                Op.Call first = request(stage, servers, 2);
                switch (stage.dice.below(5)) {
                    case 0 -> stage.add(client, first);
                    case 1 -> stage.add(client, new Op.Post(first), new Op.Post(request(stage, servers, 0)));
                    case 2 -> stage.script.addBare(client, new Op.Post(first));
                    default -> stage.add(client, stage.loneAccess(), List.of(new Op.Post(first)), stage.loneAccess());
                }
            }
        }
    }

    /** A handler sends at most two requests, which the least capacity allows. */
    private static Op.Call request(Stage stage, List<Integer> servers, int mostHops) {
        int server = stage.dice.pick(servers);
        List<Op> handler = new ArrayList<>(List.of(new Op.Update(server)));
        for (int sends = mostHops == 0 ? 0 : stage.dice.pick(List.of(0, 1, 1, 2)); sends > 0; sends--) {
            handler.add(new Op.Post(request(stage, servers, mostHops - 1)));
        }
        return new Op.Call(server, handler, false, null);
    }
}
