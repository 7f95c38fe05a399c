/**
 * The sending side that mailboxes and servers share: the bound and the waits for room, what a closed {@code Destination}
 * still lets in, dead letters, and the context that a message takes along.
 */
package io.transactors.internal.destination;
