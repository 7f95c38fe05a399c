/**
 * Handles requests on Kafka Streams' partitions.
 *
 * <p>A stream thread takes one poll's records of a partition at a time, and hands them to a worker while it watches the
 * clock. So it can leave a handler that does not return, and pays for one change of threads a poll. Meanwhile it passes
 * the finished writes on to Streams.
 *
 * <p>State changes only while records are taken, never in a punctuation. Kafka fences a JVM that has lost a partition when
 * it commits offsets, and a transaction with nothing but a punctuation's writes may have none.
 */
package io.transactors.kafka.internal.serving;
