/** Spring's transactions on top of runs. A run binds one to its thread, and ends it before the commit. Nothing here needs JPA. */
@NullMarked
package io.transactors.spring.internal.transaction;

import org.jspecify.annotations.NullMarked;
