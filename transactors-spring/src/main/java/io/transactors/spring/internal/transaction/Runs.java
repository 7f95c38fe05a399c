package io.transactors.spring.internal.transaction;

import static org.springframework.transaction.TransactionDefinition.ISOLATION_DEFAULT;
import static org.springframework.transaction.TransactionDefinition.TIMEOUT_DEFAULT;

import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Failures;
import io.transactors.internal.support.Log;
import io.transactors.stm.CommitFailedException;
import io.transactors.stm.Options;
import io.transactors.stm.Stm;
import io.transactors.stm.TransactionTimeoutException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.DataAccessException;
import org.springframework.jdbc.support.SQLExceptionSubclassTranslator;
import org.springframework.transaction.InvalidIsolationLevelException;
import org.springframework.transaction.TransactionDefinition;
import org.springframework.transaction.TransactionTimedOutException;
import org.springframework.transaction.interceptor.TransactionAspectSupport;
import org.springframework.transaction.support.TransactionCallback;

/** The runs of a callback that begins a transaction, as a block of its own or nested in one that Spring knows nothing of. */
final class Runs<T extends @Nullable Object> {
    private final Propagation manager;
    private final TransactionDefinition definition;
    private final int timeout;
    private final TransactionCallback<T> callback;
    private final boolean isOutermost;

    private @Nullable Transaction latest;
    private @Nullable Status lastStatus;

    Runs(
            Propagation manager,
            TransactionDefinition definition,
            int timeout,
            TransactionCallback<T> callback,
            boolean isOutermost) {
        this.manager = manager;
        this.definition = definition;
        this.timeout = timeout;
        this.callback = callback;
        this.isOutermost = isOutermost;
    }

    T execute() {
        Options options = isOutermost ? Stm.options().named(ThreadBinding.nameOf(definition)) : Stm.options();
        long deadline = Deadline.NEVER;
        if (timeout != TIMEOUT_DEFAULT) {
            deadline = Deadline.after(TimeUnit.SECONDS.toNanos(timeout));
            options = options.timeout(Duration.ofSeconds(timeout));
        }
        T result;
        try {
            result = options.atomic(this::runOnce);
        } catch (RollbackRequest request) {
            return request.result();
        } catch (TransactionTimeoutException late) {
            throw Deadline.hasPassed(deadline)
                    ? new TransactionTimedOutException(String.valueOf(late.getMessage()), late)
                    : late;
        } catch (CommitFailedException refused) {
            throw translated(refused);
        }
        if (isOutermost && latest != null && latest.failureAfterCommit != null) {
            throw Failures.rethrow(latest.failureAfterCommit);
        }
        return result;
    }

    private T runOnce() {
        ensureRepeatable();
        Transaction transaction = new Transaction(manager, definition, isOutermost);
        Status status = new Status(transaction, Status.Role.BEGINS);
        latest = transaction;
        boolean staysBound = false;
        try {
            transaction.bind();
            prepareConnection();
            lastStatus = status;
            T result = callback.doInTransaction(status);
            if (status.isLocalRollbackOnly()) {
                throw new RollbackRequest(result);
            }
            if (isOutermost) {
                transaction.prepareLast();
                staysBound = true;
            } else {
                transaction.prepare();
            }
            return result;
        } finally {
            status.setCompleted();
            if (!staysBound) {
                transaction.unbind();
            }
        }
    }

    private void ensureRepeatable() {
        if (lastStatus != null
                && !lastStatus.isRepeatable
                && callback.getClass().getNestHost() == TransactionAspectSupport.class) {
            throw Propagation.refusal(
                    definition,
                    "it must run again, and Spring's interceptor would then skip the advice within it. Use"
                            + " @EnableTransactors or make the manager a bean, with proxies that are beans and not frozen.");
        }
    }

    private void prepareConnection() {
        int isolation = definition.getIsolationLevel();
        if (isolation != ISOLATION_DEFAULT) {
            Connection connection = manager.database.connection();
            try {
                if (isOutermost || connection.getTransactionIsolation() < isolation) {
                    connection.setTransactionIsolation(isolation);
                }
            } catch (SQLException refused) {
                InvalidIsolationLevelException failure =
                        new InvalidIsolationLevelException("Transaction '" + ThreadBinding.nameOf(definition)
                                + "' cannot have its isolation level: " + refused.getMessage());
                failure.initCause(refused);
                throw failure;
            }
        }
        if (definition.isReadOnly() && isOutermost) { // the rest of an outer block may write
            try {
                manager.database.connection().setReadOnly(true);
            } catch (SQLException unsupported) {
                Log.get().debug("The driver ignores the hint that a transaction only reads.", unsupported);
            }
        }
    }

    /** Spring's own managers report a deferred constraint like any other. */
    private RuntimeException translated(CommitFailedException refused) {
        DataAccessException translated =
                latest != null && latest.isPrepared && refused.getCause() instanceof SQLException cause
                        ? new SQLExceptionSubclassTranslator()
                                .translate(String.valueOf(refused.getMessage()), null, cause)
                        : null;
        return translated == null ? refused : translated;
    }
}
