package io.transactors.history.generate;

import io.transactors.history.program.Op;
import io.transactors.history.program.Program;
import io.transactors.history.program.Program.Block;
import io.transactors.history.program.Program.Form;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;

/** The blocks of a program so far. It gives some of them a timeout, an interrupt or a failure. */
final class Script {
    /** How often blocks go wrong, and how. */
    record Faults(int blocksPerFault, boolean interrupts, boolean longTimeouts) {}

    private final Dice dice;
    private final Mode mode;
    private final Faults faults;
    private final List<List<Block>> blocks = new ArrayList<>();

    Script(Dice dice, Mode mode, int threads, Faults faults) {
        this.dice = dice;
        this.mode = mode;
        this.faults = faults;
        IntStream.range(0, threads).forEach(thread -> blocks.add(new ArrayList<>()));
    }

    List<List<Block>> blocks() {
        return blocks;
    }

    boolean isTimeForAFault() {
        return dice.oneIn(faults.blocksPerFault);
    }

    void addAtomic(int thread, List<Op> ops) {
        if (isTimeForAFault()) {
            ops.add(dice.between(0, ops.size()), new Op.FailFirstAttempt());
        }
        boolean eager = dice.oneIn(2) ? mode != Mode.ORDINARY : mode == Mode.EAGER;
        add(thread, eager ? Form.EAGER : Form.ORDINARY, ops);
    }

    void addBare(int thread, Op op) {
        add(thread, Form.BARE, List.of(op));
    }

    void add(int thread, Form form, List<Op> ops) {
        boolean timed = (form == Form.ORDINARY || form == Form.EAGER) && isTimeForAFault();
        int interrupts = faults.interrupts && isTimeForAFault() ? dice.below(blocks.size()) : Program.NOBODY;
        blocks.get(thread).add(new Block(form, timed ? timeout() : null, interrupts, ops));
    }

    private Duration timeout() {
        return dice.shortTime().multipliedBy(faults.longTimeouts ? dice.pick(List.of(1, 256, 1_000_000_000)) : 1);
    }
}
