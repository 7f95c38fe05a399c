/** Hibernate's sessions within a transaction. Each believes that it has a local transaction, and is told how the run ended. */
@NullMarked
package io.transactors.spring.internal.jpa;

import org.jspecify.annotations.NullMarked;
