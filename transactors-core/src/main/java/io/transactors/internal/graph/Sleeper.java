package io.transactors.internal.graph;

/** A thread that sleeps on behalf of a transaction, as the dependency graph sees it. */
public interface Sleeper {
    /** Makes it look again at what it waits for. Never waits. */
    void wake();

    /** Whether it waits for a message, or for the other parties of a meeting. */
    boolean awaitsMessage();
}
