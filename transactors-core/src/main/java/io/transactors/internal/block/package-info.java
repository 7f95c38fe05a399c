/**
 * The life of a block. {@code Blocks} is the loop around its runs, each of which ends in a {@code Commit} or a {@code
 * Rollback}. {@code Nesting}, {@code HandlerScope} and {@code Fork} are the three ways in which part of a run goes
 * behind a savepoint.
 */
package io.transactors.internal.block;
