/** Durable servers on Kafka Streams, for mostly one-way work that outgrows one database. */
package io.transactors.kafka;
