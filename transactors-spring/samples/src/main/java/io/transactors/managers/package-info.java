/** Measures the block's transaction manager against Spring's own. */
@NullMarked
package io.transactors.managers;

import org.jspecify.annotations.NullMarked;
