/** The topics, their records and the hash: all that docs/kafka-format.md describes. */
package io.transactors.kafka.internal.format;
