package io.transactors.history.generate;

import io.transactors.history.generate.Bodies.Access;
import io.transactors.history.generate.Bodies.Calls;
import io.transactors.history.model.Limits;
import io.transactors.history.program.Messaging;
import io.transactors.history.program.Op;
import io.transactors.history.program.Program;
import io.transactors.history.program.Program.CellType;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** What the scenes of one {@link Talk} program share: threads, servers, cells, and the odds of each kind of trouble. */
final class Stage {
    private static final List<CellType> REFS = List.of(CellType.REF, CellType.LONG);

    /** Servers with a bound. No block holds one while it waits for a message or a meeting. */
    private static final int BOUNDED_SERVERS = 3;

    final Dice dice;
    final Script script;
    final Bodies bodies;

    /** The servers without a bound are numbered from 0, and their handlers call only later ones. */
    final int servers;

    final List<Integer> boundedServers;
    final List<Integer> shared;

    /** Whether blocks that send, receive or meet also call servers. */
    final boolean talkersCall;

    private final boolean interrupts;
    private final List<CellType> cells = new ArrayList<>();
    private final Map<Integer, Integer> jobCells = new HashMap<>();
    private final Map<Integer, Integer> capacities = new HashMap<>();
    private final Map<Integer, Integer> mostQueued = new HashMap<>();
    private int numbersUsed;

    Stage(Dice dice, Mode mode, int threads, boolean talkersCall) {
        this.dice = dice;
        this.talkersCall = talkersCall;
        interrupts = dice.oneIn(2);
        script = new Script(
                dice, mode, threads, new Script.Faults(dice.pick(List.of(30, 300, 300, 3000)), interrupts, true));
        servers = dice.between(3, 8);
        addCells(servers);
        boundedServers = addCells(BOUNDED_SERVERS);
        int capacity = dice.pick(List.of(2, 4));
        boundedServers.forEach(server -> capacities.put(Program.mailboxOfServer(server), capacity));
        shared = addCells(dice.pick(List.of(4, 10, 30)));
        bodies =
                new Bodies(dice, cells, shared, servers, dice.pick(List.of(20, 200, 2000)), Bodies.Writes.AFTER_A_READ);
    }

    private List<Integer> addCells(int count) {
        IntStream.range(0, count).forEach(i -> cells.add(dice.pick(REFS)));
        return IntStream.range(cells.size() - count, cells.size()).boxed().toList();
    }

    int jobCellOf(int thread) {
        return jobCells.computeIfAbsent(thread, key -> {
            cells.add(CellType.MAP_ENTRY);
            return cells.size() - 1;
        });
    }

    /** A number for a mailbox, a meeting or its place. Each scene has its own, so no later scene can fill or empty them. */
    int freshNumber() {
        return ++numbersUsed;
    }

    /**
     * A mailbox with a bound. Each sender may be one block over it, and the receiver's rollback puts messages back.
     * An interrupt ends a sender's wait for room, so with interrupts there is no telling how full it gets.
     */
    int boundedMailbox(int capacity, int senders, int mostSentInABlock, int mostTakenInABlock) {
        int mailbox = freshNumber();
        capacities.put(mailbox, capacity);
        if (!interrupts) {
            mostQueued.put(mailbox, capacity + senders * mostSentInABlock + mostTakenInABlock);
        }
        return mailbox;
    }

    Access loneAccess() {
        return new Access(shared, shared, Calls.NONE);
    }

    /** The same access, with the calls that a block may make once it has sent, received or met. */
    Access calling(Access access) {
        return access.with(talkersCall ? Calls.SHARED : Calls.NONE);
    }

    Messaging.Receive receive(int mailbox) {
        return new Messaging.Receive(mailbox, Program.NOBODY, script.isTimeForAFault() ? dice.shortTime() : null);
    }

    Op send(int mailbox, int replyTo) {
        return new Messaging.Send(mailbox, replyTo, script.isTimeForAFault() ? dice.shortTime() : null);
    }

    /** Adds a block of {@code ops}, with a few random statements before and after. */
    void add(int thread, Access before, List<Op> ops, Access after) {
        List<Op> all = bodies.body(before, 0, 1);
        all.addAll(ops);
        all.addAll(bodies.body(after, 0, 2));
        script.addAtomic(thread, all);
    }

    /** Adds a block of just {@code ops}. */
    void add(int thread, Op... ops) {
        script.addAtomic(thread, new ArrayList<>(List.of(ops)));
    }

    Program toProgram(double runsPerCommit, int runsOfOneBlock, double idleLooksPerCommit) {
        Limits limits = new Limits(runsPerCommit, runsOfOneBlock, idleLooksPerCommit, mostQueued);
        return new Program(cells, servers + BOUNDED_SERVERS, capacities, !dice.oneIn(4), limits, script.blocks());
    }
}
