package io.transactors.spring.internal.transaction;

import org.jspecify.annotations.Nullable;

/** Undoes a block whose callback has asked for that with {@code setRollbackOnly}, and carries its result out. */
final class RollbackRequest extends RuntimeException {
    private static final long serialVersionUID = 1L;

    private final transient @Nullable Object result;

    RollbackRequest(@Nullable Object result) {
        super("setRollbackOnly", null, false, false);
        this.result = result;
    }

    @SuppressWarnings({"unchecked", "NullAway", "TypeParameterUnusedInFormals"}) // caught by the method that threw it
    <T extends @Nullable Object> T result() {
        return (T) result;
    }
}
