/**
 * Random programs over rows and the refs that mirror them. {@code Plan} makes one from a seed, {@code Books} runs it on a
 * database whose connections {@code Cuts} breaks, and {@code Comparison} checks rows and memory against what each block
 * reported.
 */
package io.transactors.history.sql;
