/**
 * How blocks commit on SQL. A run reads states from the cache and locks nothing. Its commit locks the rows, compares
 * their stamps with those that it read, and writes. Safety rests on that comparison alone; the cache, the reservations
 * and the claims on keys only save work.
 *
 * <p>Commits queue for the store's connection, and all that are queued are checked in order within one transaction. A
 * state is in the cache as soon as its commit is queued, so a block can build on it without waiting: if that commit
 * fails, the stamp never reaches the table and the later block fails its own comparison.
 */
package io.transactors.durable.internal.commit;
