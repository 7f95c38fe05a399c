package io.transactors.internal.sql;

import io.transactors.internal.sql.dialect.SqlStates;
import io.transactors.internal.txn.ThreadState;
import io.transactors.internal.txn.Txn;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Stands in for a connection that was taken outside any block, and for its statements. Inside a block they run no SQL.
 *
 * <p>While it has a transaction open, the thread that began that may begin no block: the block would commit whatever
 * became of the transaction, and each of its runs would add to it.
 */
final class OutsideGuard implements InvocationHandler {
    private static final String OBJECTION = "A block cannot begin here, because this thread has a transaction open on a"
            + " connection of Database.dataSource() that was taken outside a block. The two would not commit or roll back"
            + " together. Make the block the transaction; in Spring, use BlockTransactionManager.";

    private final Object target;
    private final @Nullable Connection connection;

    /** The thread whose blocks are refused. It is kept here since a thread refers to its state weakly. */
    private volatile @Nullable ThreadState transactionOwner;

    private OutsideGuard(Object target, @Nullable Connection connection) {
        this.target = target;
        this.connection = connection;
    }

    static Connection around(Connection target) {
        return (Connection) proxy(Connection.class, target, null);
    }

    private static Object proxy(Class<?> type, Object target, @Nullable Connection connection) {
        return Proxy.newProxyInstance(
                OutsideGuard.class.getClassLoader(), new Class<?>[] {type}, new OutsideGuard(target, connection));
    }

    @Override
    public @Nullable Object invoke(Object self, Method method, @Nullable Object @Nullable [] given)
            throws SQLException {
        @Nullable Object[] arguments = given == null ? new Object[0] : given;
        String name = method.getName();
        if (name.equals("equals")) {
            return self == arguments[0];
        }
        if (name.equals("unwrap") && arguments[0] instanceof Class<?> type && type.isInstance(self)) {
            return self;
        }
        Class<?> returned = method.getReturnType();
        boolean makesStatement = Statement.class.isAssignableFrom(returned);
        if ((makesStatement || name.startsWith("execute")) && Txn.current() != null) {
            throw new SQLException(
                    "This connection was taken outside a block, so it is refused inside one: its statements would not"
                            + " roll back with the block, and would be repeated when the block runs again. Take the"
                            + " connection, or open the handle or transaction that holds it, inside the block.",
                    SqlStates.INVALID_TRANSACTION_STATE);
        }
        boolean isConnection = connection == null;
        if (isConnection && endsTransaction(name, arguments)) {
            transactionOwner = null;
        }
        Object result = Guard.callDriver(target, method, arguments);
        if (isConnection && beginsTransaction(name, arguments, result) && Txn.current() == null) {
            objectToBlocks();
        }
        if (result != null && (makesStatement || returned == DatabaseMetaData.class)) {
            return proxy(returned, result, (Connection) self);
        }
        return returned == Connection.class ? connection : result;
    }

    /** Where the pool has turned auto-commit off, a transaction manager only asks. */
    private static boolean beginsTransaction(String name, @Nullable Object[] arguments, @Nullable Object result) {
        return name.equals("setAutoCommit")
                ? Objects.equals(arguments[0], false)
                : name.equals("getAutoCommit") && Objects.equals(result, false);
    }

    private static boolean endsTransaction(String name, @Nullable Object[] arguments) {
        return switch (name) {
            case "commit", "close", "abort" -> true;
            case "rollback" -> arguments.length == 0;
            case "setAutoCommit" -> Objects.equals(arguments[0], true);
            default -> false;
        };
    }

    private void objectToBlocks() {
        ThreadState thread = ThreadState.ofThisThread();
        if (transactionOwner != thread) {
            transactionOwner = thread;
            thread.objectToBlocks(() -> transactionOwner == thread ? OBJECTION : null);
        }
    }
}
