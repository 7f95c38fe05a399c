package io.transactors.history.sql;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import io.transactors.testing.sql.Product;
import io.transactors.testing.sql.Scratch;
import io.transactors.testing.sql.Tap;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Breaks a connection when a block asks for it, which it does by running {@link #request}. */
final class Cuts implements Tap.Hook {
    private static final String PREFIX = "select 1 -- cut ";

    enum Moment {
        AT_ONCE,
        BEFORE_COMMIT,
        AFTER_COMMIT
    }

    private final Product product;
    private final Map<Connection, Moment> armed = new ConcurrentHashMap<>();

    Cuts(Product product) {
        this.product = product;
    }

    static String request(Moment moment) {
        return PREFIX + moment;
    }

    @Override
    public Object on(Tap.Call call) throws Throwable {
        if (call.argument() instanceof String sql && sql.startsWith(PREFIX)) {
            Moment moment = Moment.valueOf(sql.substring(PREFIX.length()));
            if (moment == Moment.AT_ONCE) {
                cut(call.real());
            } else {
                armed.put(call.real(), moment);
            }
        } else if (call.method().equals("setAutoCommit")) {
            armed.remove(call.real());
        } else if (call.method().equals("commit")) {
            Moment moment = armed.remove(call.real());
            if (moment == Moment.AFTER_COMMIT) {
                call.proceed().call();
                cut(call.real());
                throw new SQLException("The answer was lost", "08006");
            }
            if (moment == Moment.BEFORE_COMMIT) {
                cut(call.real());
            }
        }
        return call.proceed().call();
    }

    /** A server ends the session itself. An embedded database has no link to cut but the connection. */
    private void cut(Connection real) throws SQLException {
        if (product == Product.H2 || product == Product.SQLITE) {
            real.close();
        } else {
            String kill = product == Product.POSTGRES
                    ? "select pg_terminate_backend(pg_backend_pid())"
                    : "kill connection_id()";
            assertThat(catchThrowable(() -> Scratch.run(real, kill))).isInstanceOf(SQLException.class);
        }
    }
}
