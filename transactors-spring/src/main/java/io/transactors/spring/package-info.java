/** Spring transactions as blocks, actors as beans, and meters. Start at {@link io.transactors.spring.EnableTransactors}. */
@NullMarked
package io.transactors.spring;

import org.jspecify.annotations.NullMarked;
