package io.transactors.history.generate;

/** Which of a program's atomic blocks are eager. */
public enum Mode {
    ORDINARY,
    EAGER,
    MIXED
}
