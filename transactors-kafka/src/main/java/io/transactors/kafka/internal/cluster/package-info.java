/** The clients' settings, the topics' creation and checks, and reading a store from outside its partitions. */
package io.transactors.kafka.internal.cluster;
