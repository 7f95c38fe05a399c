/** One partition's stored state: its keys' states, the requests that wait, its timers and its dead letters. */
package io.transactors.kafka.internal.state;
