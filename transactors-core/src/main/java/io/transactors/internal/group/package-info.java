/**
 * How a run that has communicated ends. If it completes a group, its thread finds a {@code CommitOrder} and carries out
 * the {@code CollectiveCommit} for all members. Otherwise it waits in {@code Termination}.
 */
package io.transactors.internal.group;
