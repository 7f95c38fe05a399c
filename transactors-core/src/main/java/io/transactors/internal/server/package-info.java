/**
 * Servers. A server has no thread. {@code Admission} gives it to one group at a time, and the caller runs the handler
 * itself, as a {@code Request} in the {@code ServerTransaction}. Only calls that the caller must be able to leave, and
 * {@code OneWayRequests}, use another thread.
 */
package io.transactors.internal.server;
