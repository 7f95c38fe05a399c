/**
 * Gets stored requests to their handlers. A JVM claims a key, reads its first requests, handles them in order, and
 * deletes them in the handlers' commit. A claim only keeps two JVMs from doing the same work; that delete is what makes a
 * request take effect once.
 */
package io.transactors.durable.internal.delivery;
