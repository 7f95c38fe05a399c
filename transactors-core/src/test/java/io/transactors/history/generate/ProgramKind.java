package io.transactors.history.generate;

import io.transactors.history.program.Program;

/** A family of programs, of which a seed picks one. */
public interface ProgramKind {
    String name();

    Program generate(long seed, Mode mode);
}
