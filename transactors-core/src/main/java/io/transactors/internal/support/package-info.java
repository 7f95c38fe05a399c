/**
 * What the rest of the engine needs of the JVM: time, threads, spinning, the log and a check of the stack. It knows
 * nothing of transactions.
 */
package io.transactors.internal.support;
