/**
 * What handling a request means, in any store. A handler runs in its caller's run, behind a savepoint, against a {@link
 * io.transactors.durable.internal.handling.RunView}: the versions that the run has read, and a list of changes. A store
 * supplies the versions, and commits the changes if those are still current.
 */
package io.transactors.durable.internal.handling;
