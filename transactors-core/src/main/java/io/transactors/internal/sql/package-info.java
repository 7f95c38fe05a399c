/**
 * SQL as part of a run. A {@code Lease} is the run's hold on one connection of a {@code Pool}. Users see the connection
 * through a {@code Guard}, and an {@code SqlTransaction} drives it.
 *
 * <p>Safety rests on one rule: after any failure, nothing commits until the database has shown that the transaction is
 * still the one that began ({@code TransactionHealth}). Error codes only choose between an exception and another run.
 *
 * <p>The engine cannot see who holds a row or a connection. So a block that sleeps in memory while it has a connection
 * lets go when another has waited long for the database ({@code SleepRule}).
 */
package io.transactors.internal.sql;
