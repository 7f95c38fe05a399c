package io.transactors.history.generate;

import io.transactors.history.generate.Bodies.Access;
import io.transactors.history.generate.Bodies.Calls;
import io.transactors.history.model.Limits;
import io.transactors.history.program.Messaging;
import io.transactors.history.program.Op;
import io.transactors.history.program.Program;
import io.transactors.history.program.Program.CellType;
import io.transactors.history.program.Program.Form;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * Makes random programs that must end.
 *
 * <p>A program is a list of scenes, each of which gives a block to some of the threads. Nothing keeps the threads in
 * step, but each takes its blocks in the order of the scenes. The earliest unfinished scene can always finish: its blocks
 * wait only for each other, its group has a commit order, and no block holds a server while a party of its scene is still
 * in an earlier one.
 */
final class Generator {
    private static final int FIRST_MAILBOX_FOR_ANYONE = 100;
    private static final List<CellType> CELL_TYPES =
            List.of(CellType.REF, CellType.LONG, CellType.COUNTER, CellType.MERGEABLE);

    private final Dice dice;
    private final Shape shape;
    private final int threads;
    private final int servers;
    private final int blocksPerFault;
    private final List<CellType> cells = new ArrayList<>();
    private final List<Integer> shared;
    private final List<Integer> mergeable;
    private final List<Integer> gates;
    private final List<Integer> everyCell;
    private final int[] openings;
    private final Map<Integer, Integer> capacities = new HashMap<>();
    private final Script script;
    private final Bodies bodies;
    private final boolean selective;
    private final boolean bounded;

    private Generator(long seed, Shape shape, Mode mode) {
        this.dice = new Dice(seed);
        this.shape = shape;
        threads = dice.between(2, 4);
        servers = shape.calls ? dice.between(1, 3) : 0;
        blocksPerFault = shape.isLong() ? 400 : dice.pick(List.of(6, 20, 1000));
        selective = dice.oneIn(2);
        bounded = dice.oneIn(2);
        addCells(servers, List.of(CellType.REF, CellType.LONG));
        shared = addCells(dice.between(2, 6), dice.oneIn(2) ? List.of(CellType.REF, CellType.LONG) : CELL_TYPES);
        mergeable = shared.stream()
                .filter(cell -> cells.get(cell) == CellType.COUNTER || cells.get(cell) == CellType.MERGEABLE)
                .toList();
        everyCell = IntStream.range(0, cells.size()).boxed().toList();
        gates = addCells(threads, CELL_TYPES);
        openings = new int[threads];
        bodies = new Bodies(
                dice, cells, shared, servers, shape.isLong() ? 400 : dice.pick(List.of(3, 10, 40)), Bodies.Writes.ANY);
        script = new Script(dice, mode, threads, new Script.Faults(blocksPerFault, true, false));
    }

    static Program generate(long seed, Shape shape, Mode mode) {
        Generator generator = new Generator(seed, shape, mode);
        for (int scene = generator.dice.between(shape.fewestScenes, shape.mostScenes); scene > 0; scene--) {
            generator.addScene(scene);
        }
        return new Program(
                generator.cells,
                generator.servers,
                generator.capacities,
                generator.dice.oneIn(2),
                Limits.LOOSE,
                generator.script.blocks());
    }

    private List<Integer> addCells(int count, List<CellType> types) {
        IntStream.range(0, count).forEach(i -> cells.add(dice.pick(types)));
        return IntStream.range(cells.size() - count, cells.size()).boxed().toList();
    }

    private void addScene(int number) {
        switch (shape.isLong() ? 0 : dice.below(shape.messages ? 10 : 5)) {
            case 4 -> gate(parties(2));
            case 5 -> post(parties(dice.between(2, threads)));
            case 6 -> chain(parties(dice.between(2, threads)));
            case 7 -> ring(number, parties(dice.between(2, threads)));
            case 8, 9 -> meeting(number, parties(dice.between(2, threads)));
            default -> alone(dice.below(threads));
        }
    }

    private List<Integer> parties(int count) {
        return dice.shuffled(IntStream.range(0, threads).boxed().toList()).subList(0, count);
    }

    private Calls allowed(Calls calls) {
        return servers > 0 ? calls : Calls.NONE;
    }

    /** Only a block that calls no server reads the servers' cells, or there could be no commit order. */
    private Access loneAccess() {
        return servers > 0 && !dice.oneIn(3)
                ? new Access(shared, shared, Calls.ANY)
                : new Access(everyCell, shared, Calls.NONE);
    }

    private void alone(int thread) {
        if (dice.oneIn(8)) {
            Op op = servers > 0 && dice.oneIn(3)
                    ? bodies.update(dice.below(servers))
                    : dice.oneIn(2) ? new Op.Read(dice.pick(everyCell)) : bodies.write(dice.pick(shared));
            script.addBare(thread, op);
        } else if (!mergeable.isEmpty() && dice.oneIn(6)) {
            script.add(thread, Form.EVENTUALLY, bodies.body(new Access(mergeable, mergeable, Calls.NONE), 1, 5));
        } else {
            Access access = loneAccess();
            List<Op> ops = bodies.body(access, 1, 6);
            if (dice.oneIn(2 * blocksPerFault)) {
                ops.add(dice.below(ops.size()), new Op.Expire(bodies.body(access, 1, 2), dice.shortTime()));
            }
            script.addAtomic(thread, ops);
        }
    }

    /** One block retries until another has raised a count. */
    private void gate(List<Integer> parties) {
        int waiter = parties.get(0);
        int gate = gates.get(waiter);
        Access access = loneAccess();
        Op wait = new Op.RetryBelow(gate, ++openings[waiter]);
        List<Op> hopeless = bodies.body(access, 0, 2);
        hopeless.add(new Op.Retry());
        Op wrapped = switch (dice.below(4)) {
            case 0 -> new Op.OrElse(List.of(wait), hopeless);
            case 1 -> new Op.OrElse(hopeless, List.of(wait));
            case 2 ->
                access.calls() == Calls.NONE ? wait : new Op.Call(0, List.of(new Op.Update(0), wait), false, null);
            default -> wait;
        };
        script.addAtomic(waiter, around(access, List.of(wrapped), access));
        Access opener = loneAccess();
        script.addAtomic(parties.get(1), around(opener, List.of(new Op.Increment(gate)), opener));
    }

    /** Senders that wait for nobody, and a receiver that takes whatever comes first, also from later scenes. */
    private void post(List<Integer> parties) {
        int receiver = parties.get(0);
        int mailbox = FIRST_MAILBOX_FOR_ANYONE + receiver;
        Access reader = new Access(everyCell, shared, Calls.NONE);
        for (int sender : parties.subList(1, parties.size())) {
            int count = dice.between(1, 2);
            if (dice.oneIn(4)) {
                IntStream.range(0, count).forEach(i -> script.addBare(sender, new Messaging.Send(mailbox)));
            } else {
                Access access = loneAccess();
                script.addAtomic(sender, around(access, sends(mailbox, count, true), access));
            }
            if (dice.oneIn(3)) {
                for (int i = 0; i < count; i++) {
                    script.addBare(receiver, receive(mailbox, Program.NOBODY));
                    script.addBare(receiver, new Op.Read(dice.pick(shared)));
                }
            } else {
                script.addAtomic(receiver, around(reader, receives(mailbox, Program.NOBODY, count), reader));
            }
        }
    }

    /** Each party receives from the one before it and sends to the next. They may share a server, but form no group. */
    private void chain(List<Integer> parties) {
        List<Access> accesses = bodies.groupAccess(parties.size());
        int count = dice.between(1, 2);
        for (int i = 0; i < parties.size(); i++) {
            List<Op> talk = new ArrayList<>();
            if (i > 0) {
                talk.addAll(receivesFrom(parties.get(i - 1), parties.get(i), count));
            }
            if (i + 1 < parties.size()) {
                // While a server is lent along the chain, the parties in between fall with their receivers.
                boolean mayDependOnReceiver = i > 0 && servers > 0;
                List<Op> sends = sends(mailbox(parties.get(i), parties.get(i + 1)), count, !mayDependOnReceiver);
                if (mayDependOnReceiver && dice.oneIn(4)) {
                    talk.add(new Op.UndoInFirstAttempt(sends.get(0)));
                }
                talk.addAll(sends);
            }
            Access access = accesses.get(i);
            script.addAtomic(parties.get(i), around(access, talk, access.with(allowed(Calls.LASTING))));
        }
    }

    /** A chain whose last party answers the first, which makes them one group. */
    private void ring(int number, List<Integer> parties) {
        // After a meeting no party needs a server for an earlier scene, so the first may hold one while it waits.
        boolean gathered = servers > 0 && dice.oneIn(2);
        if (gathered) {
            meeting(number, parties);
        }
        int size = parties.size();
        List<Access> accesses = bodies.groupAccess(size);
        int count = dice.between(1, 2);
        for (int i = 0; i < size; i++) {
            int self = parties.get(i);
            List<Op> sends = sends(mailbox(self, parties.get((i + 1) % size)), count, i == 0 && !gathered);
            List<Op> receives = receivesFrom(parties.get((i + size - 1) % size), self, count);
            Access access = accesses.get(i);
            Access afterReceiving = gathered || i == 0 || i == size - 1 ? access.with(allowed(Calls.SHARED)) : access;
            Access beforeReceiving = gathered && i == 0 ? afterReceiving : access;
            List<Op> ops = bodies.body(beforeReceiving, 0, 2);
            ops.addAll(i == 0 ? sends : receives);
            ops.addAll(bodies.body(i == 0 ? beforeReceiving : afterReceiving, 0, 2));
            if (i > 0 && dice.oneIn(blocksPerFault)) {
                ops.add(new Op.UndoInFirstAttempt(sends.get(0)));
            }
            ops.addAll(i == 0 ? receives : sends);
            ops.addAll(bodies.body(afterReceiving, 0, 3));
            script.addAtomic(self, ops);
        }
    }

    private void meeting(int number, List<Integer> parties) {
        List<IntFunction<Op>> meetings = new ArrayList<>(List.of(meet(2 * number, parties)));
        if (dice.oneIn(4)) {
            meetings.add(meet(2 * number + 1, parties));
        }
        List<Access> accesses = bodies.groupAccess(parties.size());
        for (int i = 0; i < parties.size(); i++) {
            int party = i;
            List<Op> meet =
                    meetings.stream().map(meeting -> meeting.apply(party)).toList();
            Access access = accesses.get(i);
            List<Op> ops = around(access, meet, access.with(allowed(Calls.SHARED)));
            if (dice.oneIn(blocksPerFault)) {
                if (servers > 0 && dice.oneIn(2)) {
                    ops.add(new Op.UndoInFirstAttempt(bodies.call(Calls.LASTING, dice.below(servers))));
                } else {
                    ops.add(0, new Op.UndoInFirstAttempt(meet.get(0)));
                }
            }
            script.addAtomic(parties.get(i), ops);
        }
    }

    /** The same parties always use the same place, so that its object is used again and again. */
    private IntFunction<Op> meet(int number, List<Integer> parties) {
        int place = parties.stream().mapToInt(party -> 1 << party).sum();
        return switch (dice.below(parties.size() == 2 ? 3 : 2)) {
            case 0 -> party -> new Messaging.AwaitBarrier(place, parties.size(), -number);
            case 1 -> party -> new Messaging.Swap(place, parties.size());
            default -> party -> party == 0 ? new Messaging.Put(place) : new Messaging.Take(place);
        };
    }

    /** A mailbox that several senders share has no bound, or messages of later scenes could fill it. */
    private int mailbox(int sender, int receiver) {
        int mailbox = selective ? receiver : 10 * sender + receiver;
        if (bounded && !selective) {
            capacities.put(mailbox, 2);
        }
        return mailbox;
    }

    /** A sender may undo a send only while it does not depend on the receiver, which may have taken the message. */
    private List<Op> sends(int mailbox, int count, boolean mayUndo) {
        List<Op> ops = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            if (mayUndo && dice.oneIn(4)) {
                ops.add(bodies.undone(new Messaging.Send(mailbox)));
            }
            ops.add(new Messaging.Send(mailbox));
        }
        return ops;
    }

    private List<Op> receivesFrom(int sender, int receiver, int count) {
        return receives(mailbox(sender, receiver), selective ? sender : Program.NOBODY, count);
    }

    private List<Op> receives(int mailbox, int sender, int count) {
        List<Op> ops = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            if (dice.oneIn(5)) {
                ops.add(bodies.undone(receive(mailbox, sender)));
            }
            ops.add(receive(mailbox, sender));
        }
        return ops;
    }

    private Op receive(int mailbox, int sender) {
        return new Messaging.Receive(mailbox, sender, dice.oneIn(5) ? dice.shortTime() : null);
    }

    private List<Op> around(Access before, List<Op> middle, Access after) {
        List<Op> ops = bodies.body(before, 0, 3);
        ops.addAll(middle);
        ops.addAll(bodies.body(after, 0, 3));
        return ops;
    }
}
