/**
 * Runs random programs on the library and checks what they saw.
 *
 * <p>{@code generate} makes a program from a seed. {@code program} runs it through the public API and records a history,
 * in the terms of {@code model}. {@code check} judges that history. The last two import nothing from the library.
 */
package io.transactors.history;
