package io.transactors.history.generate;

import io.transactors.history.program.Program;
import java.util.List;

/** The kinds of program for a few threads. The long ones are cheap for each transaction; the short ones reach far more. */
public enum Shape implements ProgramKind {
    /** Refs, mergeable objects, savepoints and {@code retry}. */
    MEMORY(10, 60, false, false),
    /** The same, with calls. */
    CALLS(10, 60, true, false),
    /** The same as {@link #MEMORY}, with messages and meetings. */
    MESSAGES(4, 30, false, true),
    EVERYTHING(4, 30, true, true),
    /** Blocks that never wait for each other's progress, and seldom pause, time out or are interrupted. */
    LONG_MEMORY(1000, 2000, false, false),
    LONG_CALLS(500, 1000, true, false);

    public static final List<Shape> SHORT_MIX = List.of(MEMORY, CALLS, MESSAGES, EVERYTHING, EVERYTHING);

    final int fewestScenes;
    final int mostScenes;
    final boolean calls;
    final boolean messages;

    Shape(int fewestScenes, int mostScenes, boolean calls, boolean messages) {
        this.fewestScenes = fewestScenes;
        this.mostScenes = mostScenes;
        this.calls = calls;
        this.messages = messages;
    }

    @Override
    public Program generate(long seed, Mode mode) {
        return Generator.generate(seed, this, mode);
    }

    public boolean isLong() {
        return this == LONG_MEMORY || this == LONG_CALLS;
    }
}
