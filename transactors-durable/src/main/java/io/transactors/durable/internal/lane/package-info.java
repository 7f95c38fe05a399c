/** The store's own connections, and the queue of work for each. */
package io.transactors.durable.internal.lane;
