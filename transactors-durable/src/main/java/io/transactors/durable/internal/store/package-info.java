/** Puts an SQL store together, and takes it apart. */
package io.transactors.durable.internal.store;
