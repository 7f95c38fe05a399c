/**
 * One run of a block. A {@code Txn} has a snapshot, which is a clock value, and reads only cells that are no newer;
 * {@code Validation} moves the snapshot forward when it can. Each of its waits goes through {@code Wait}.
 *
 * <p>It knows nothing of mailboxes or servers. They reach it through three things: an {@code Effect}, which is undone
 * or committed with the run; a {@code Participant}, which takes over the run's commit; and a {@code Workspace}, which
 * keeps a handler's reads and writes apart from its caller's.
 */
package io.transactors.internal.txn;
