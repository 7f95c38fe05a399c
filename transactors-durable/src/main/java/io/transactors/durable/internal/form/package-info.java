/** The stored form of keys and values, which is the same in every store. */
package io.transactors.durable.internal.form;
