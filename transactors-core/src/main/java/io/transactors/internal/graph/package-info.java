/**
 * The dependency graph of Lesani and Palsberg, "Communicating Memory Transactions". A run that communicates has a
 * {@code Descriptor}. {@code Dependencies} links descriptors and spreads rollbacks, and {@code ClusterSearch} finds the
 * groups.
 *
 * <p>Descriptors that have ever been linked share one {@code GroupLock}, which guards their edges and every change of
 * state. So the graph algorithms are sequential, and unrelated groups share no lock. Nothing waits under that lock, and
 * no thread holds two.
 */
package io.transactors.internal.graph;
