/** What {@link io.transactors.spring.EnableTransactors} adds to a context. Optional libraries are touched only by classes that are loaded if they are there. */
@NullMarked
package io.transactors.spring.internal.beans;

import org.jspecify.annotations.NullMarked;
