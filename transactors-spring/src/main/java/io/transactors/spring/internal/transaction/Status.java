package io.transactors.spring.internal.transaction;

import org.jspecify.annotations.Nullable;
import org.springframework.transaction.NestedTransactionNotSupportedException;
import org.springframework.transaction.SavepointManager;
import org.springframework.transaction.support.AbstractTransactionStatus;
import org.springframework.transaction.support.TransactionSynchronizationUtils;

/** What one run of a callback sees of its transaction. */
final class Status extends AbstractTransactionStatus {
    enum Role {
        BEGINS,
        JOINS,
        NESTS
    }

    private final @Nullable Transaction transaction;
    private final Role role;

    /** Set by {@link RepeatableAdvice}, to show that the method is behind it. */
    boolean isRepeatable;

    Status(@Nullable Transaction transaction, Role role) {
        this.transaction = transaction;
        this.role = role;
    }

    void beginWith(@Nullable Object[] arguments) {
        if (transaction != null && role == Role.BEGINS) {
            transaction.contexts.beginWith(arguments);
        }
    }

    @Override
    public String getTransactionName() {
        return transaction == null ? "" : ThreadBinding.nameOf(transaction.definition);
    }

    @Override
    public boolean hasTransaction() {
        return transaction != null;
    }

    @Override
    public boolean isNewTransaction() {
        return role == Role.BEGINS;
    }

    @Override
    public boolean isNested() {
        return role == Role.NESTS;
    }

    @Override
    public boolean hasSavepoint() {
        return isNested();
    }

    @Override
    public boolean isReadOnly() {
        return transaction != null && transaction.definition.isReadOnly();
    }

    @Override
    public boolean isGlobalRollbackOnly() {
        return transaction != null && transaction.isRollbackOnly();
    }

    @Override
    public void flush() {
        TransactionSynchronizationUtils.triggerFlush();
        if (transaction != null) {
            transaction.contexts.flush();
        }
    }

    @Override
    protected SavepointManager getSavepointManager() {
        throw new NestedTransactionNotSupportedException(
                "A savepoint of your own is refused, because it would undo rows"
                        + " and not memory. Use propagation NESTED, or a nested block.");
    }
}
