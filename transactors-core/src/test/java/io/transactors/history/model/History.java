package io.transactors.history.model;

import java.util.List;

/**
 * What a program saw. Every cell starts at zero, and server {@code s} keeps its state in cell {@code s}. Each thread's runs
 * are listed in the order they happened.
 */
public record History(int cells, int threads, List<Run> runs) {}
