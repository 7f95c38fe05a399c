/** What every store needs around the handling of requests. */
package io.transactors.durable.internal.common;
