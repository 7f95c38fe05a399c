package io.transactors.history.generate;

import io.transactors.history.program.Op;
import io.transactors.history.program.Program.CellType;
import java.util.ArrayList;
import java.util.List;

/** Makes the parts of blocks that wait for nobody: reads, writes, savepoints and calls. */
final class Bodies {
    private static final int DEEPEST = 2;

    /** Which calls a body may make. */
    enum Calls {
        NONE,
        /** Never undone. */
        LASTING,
        /** Undone only by their own handler. A savepoint could undo what a fellow member has built on. */
        SHARED,
        ANY
    }

    /** Which writes a body may make. */
    enum Writes {
        /** Each stores a fresh value in a cell that the block has just read. */
        AFTER_A_READ,
        ANY
    }

    /** What a body may touch. */
    record Access(List<Integer> readable, List<Integer> writable, Calls calls) {
        static final Access NOTHING = new Access(List.of(), List.of(), Calls.NONE);

        Access with(Calls other) {
            return new Access(readable, writable, other);
        }
    }

    private final Dice dice;
    private final List<CellType> cells;
    private final List<Integer> shared;
    private final int servers;
    private final int opsPerPause;
    private final Writes writes;

    Bodies(Dice dice, List<CellType> cells, List<Integer> shared, int servers, int opsPerPause, Writes writes) {
        this.dice = dice;
        this.cells = cells;
        this.shared = shared;
        this.servers = servers;
        this.opsPerPause = opsPerPause;
        this.writes = writes;
    }

    List<Op> body(Access access, int least, int most) {
        return body(access, dice.between(least, most), 0, new ArrayList<>());
    }

    private List<Op> body(Access access, int length, int depth, List<Op> ops) {
        for (int i = 0; i < length; i++) {
            if (dice.oneIn(opsPerPause)) {
                ops.add(new Op.Pause());
            }
            if (depth < DEEPEST && dice.oneIn(8)) {
                ops.add(savepoint(access.calls == Calls.ANY ? access : access.with(Calls.NONE), depth + 1));
            } else if (access.calls != Calls.NONE && dice.oneIn(3)) {
                ops.add(useOfServers(access.calls));
            } else if (!access.readable.isEmpty() && (access.writable.isEmpty() || dice.below(5) < 3)) {
                ops.add(new Op.Read(dice.pick(access.readable)));
            } else if (!access.writable.isEmpty()) {
                ops.add(write(dice.pick(access.writable)));
            }
        }
        return ops;
    }

    /**
     * Divides the shared cells so that a group has a commit order. For each cell, the members before some pivot may read,
     * the pivot may read and write, and those after it may write without reading.
     */
    List<Access> groupAccess(int members) {
        List<Access> accesses = new ArrayList<>();
        for (int i = 0; i < members; i++) {
            accesses.add(new Access(new ArrayList<>(), new ArrayList<>(), Calls.NONE));
        }
        for (int cell : shared) {
            int pivot = dice.below(members);
            accesses.subList(0, pivot + 1).forEach(access -> access.readable.add(cell));
            accesses.subList(pivot, writes == Writes.ANY ? members : pivot + 1)
                    .forEach(access -> access.writable.add(cell));
        }
        return dice.shuffled(accesses);
    }

    Op undone(Op op) {
        return dice.oneIn(2)
                ? new Op.Nested(List.of(op, new Op.Pause()), true)
                : new Op.OrElse(List.of(op, new Op.Retry()), List.of());
    }

    Op write(int cell) {
        if (writes == Writes.AFTER_A_READ) {
            return new Op.Update(cell);
        }
        return new Op.Write(cell, cells.get(cell) == CellType.COUNTER ? 1 : dice.oneIn(4) ? 31 : 0);
    }

    private Op savepoint(Access access, int depth) {
        List<Op> first = body(access, dice.between(1, 3), depth, new ArrayList<>());
        if (dice.oneIn(2)) {
            return new Op.Nested(first, dice.oneIn(2));
        }
        boolean always = access.readable.isEmpty() || dice.oneIn(3);
        first.add(always ? new Op.Retry() : new Op.RetryIfOdd(dice.pick(access.readable)));
        return new Op.OrElse(first, body(access, dice.between(0, 2), depth, new ArrayList<>()));
    }

    private Op useOfServers(Calls calls) {
        if (dice.oneIn(Math.max(8, opsPerPause / 2))) {
            if (calls == Calls.ANY && servers > 1 && dice.oneIn(3)) {
                return new Op.CallAll(List.of(plainCall(0), plainCall(servers - 1)));
            }
            return new Op.Post(call(Calls.LASTING, dice.below(servers)));
        }
        return call(calls, dice.below(servers));
    }

    private Op.Call plainCall(int server) {
        return new Op.Call(server, handler(server), dice.oneIn(6), null);
    }

    /** A call that changes the server's state and does nothing else. */
    Op.Call update(int server) {
        Op update = new Op.Update(server);
        return new Op.Call(
                server, dice.oneIn(opsPerPause) ? List.of(update, new Op.Pause()) : List.of(update), false, null);
    }

    private List<Op> handler(int server) {
        List<Op> ops = body(new Access(shared, List.of(), Calls.NONE), 0, 2);
        ops.add(0, new Op.Update(server));
        return ops;
    }

    /** Handlers write only their own cell, so they can come first in any group; and call only later servers. */
    Op.Call call(Calls calls, int server) {
        boolean fails = calls != Calls.LASTING && dice.oneIn(6);
        boolean timed = calls == Calls.ANY && dice.oneIn(Math.max(8, opsPerPause / 2));
        List<Op> handler = handler(server);
        if (server + 1 < servers && (calls == Calls.ANY || !fails) && dice.oneIn(4)) {
            handler.add(call(calls, dice.between(server + 1, servers - 1)));
        }
        return new Op.Call(server, handler, fails, timed ? dice.shortTime() : null);
    }
}
