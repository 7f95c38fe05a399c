/** What a JVM does outside handlers: it sends blocks' requests in shared transactions, and waits for calls' replies. */
package io.transactors.kafka.internal.outside;
