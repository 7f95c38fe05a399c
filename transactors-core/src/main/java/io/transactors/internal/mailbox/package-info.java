/**
 * Mailboxes and meetings. An {@code Inbox} takes messages from many threads through a lock-free queue. Its receiver
 * moves them to a {@code Backlog}, where a {@code Receive} can pass over some and put others back.
 *
 * <p>Locks are taken in this order: a run's gate, then the monitor of one mailbox, server or meeting, then a group
 * lock. Users' code never runs under a monitor.
 */
package io.transactors.internal.mailbox;
