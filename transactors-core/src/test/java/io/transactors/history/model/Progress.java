package io.transactors.history.model;

/**
 * What a program has done so far. An idle look is one at which no thread of the program was running, and none had begun or
 * ended a run since the look before, at least ten milliseconds earlier.
 */
public record Progress(long commits, long runs, int mostRunsOfOneBlock, long idleLooks, int mostIdleLooksInARow) {}
