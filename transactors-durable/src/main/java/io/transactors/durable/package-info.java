/** Servers whose state, one-way requests and timers are stored, and which any number of JVMs share. */
package io.transactors.durable;
