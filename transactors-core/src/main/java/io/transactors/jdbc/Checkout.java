package io.transactors.jdbc;

import io.transactors.internal.support.Deadline;
import io.transactors.internal.support.Log;
import io.transactors.internal.support.Threads;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Wait;
import io.transactors.stm.ConnectionFailedException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.locks.LockSupport;
import javax.sql.DataSource;

/** The wait for a connection. JDBC gives it no time limit, so a run that has one lets another thread do the waiting. */
final class Checkout {
    private static final String SUBJECT = "a connection from the database's pool";

    private Checkout() {}

    static Session open(DataSource source, Txn txn) {
        try {
            boolean mayGiveUp = txn.deadline() != Deadline.NEVER || txn.fork() != null;
            Connection connection = mayGiveUp ? awaitElsewhere(source, txn) : take(source);
            try {
                return new Session(connection);
            } catch (Throwable unusable) {
                giveBack(connection);
                throw unusable;
            }
        } catch (SQLException failure) {
            if (Thread.currentThread().isInterrupted()) {
                throw Wait.interrupted(txn, SUBJECT);
            }
            throw new ConnectionFailedException(
                    "The DataSource gave " + txn.settings().describe() + " no connection. Check that the database is"
                            + " up and that the pool has a connection for each concurrent block: " + failure,
                    failure);
        }
    }

    private static Connection take(DataSource source) throws SQLException {
        return Objects.requireNonNull(source.getConnection(), "the DataSource returned a null connection");
    }

    private static Connection awaitElsewhere(DataSource source, Txn txn) throws SQLException {
        CompletableFuture<Connection> delivery = new CompletableFuture<>();
        Thread waiter = Thread.currentThread();
        Threads.workers().execute(() -> {
            try {
                delivery.complete(take(source));
            } catch (Throwable failure) {
                delivery.completeExceptionally(failure);
            }
            LockSupport.unpark(waiter);
        });
        try (Wait wait = new Wait(txn, SUBJECT)) {
            while (!delivery.isDone()) {
                wait.park(Deadline.NEVER);
            }
        } catch (Throwable gaveUp) {
            // The worker is not interrupted, because that makes an embedded database close its files.
            CompletableFuture<?> unused = delivery.thenAccept(Checkout::giveBack);
            throw gaveUp;
        }
        try {
            return delivery.join();
        } catch (CompletionException wrapper) {
            if (wrapper.getCause() instanceof SQLException failure) {
                throw failure;
            }
            throw wrapper.getCause() instanceof RuntimeException failure ? failure : wrapper;
        }
    }

    static void giveBack(Connection connection) {
        try {
            connection.close();
        } catch (SQLException | RuntimeException failure) {
            Log.get().warn("A database connection could not be given back to its pool.", failure);
        }
    }
}
