/** An order service: orders in a table, stock in memory and durable payment reminders, which always agree. */
@NullMarked
package io.transactors.orders;

import org.jspecify.annotations.NullMarked;
