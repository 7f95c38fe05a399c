/** Opens and closes the rest. */
package io.transactors.kafka.internal.store;
