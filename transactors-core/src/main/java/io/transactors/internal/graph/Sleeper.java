package io.transactors.internal.graph;

/** A thread that sleeps on behalf of a transaction, as the dependency graph sees it. */
public interface Sleeper {
    /** Makes it look again at what it waits for. */
    void wake();

    /** As {@link #wake}, if a new dependency could end its wait. */
    void noticeEdge();
}
