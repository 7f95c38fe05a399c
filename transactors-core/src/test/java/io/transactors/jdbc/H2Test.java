package io.transactors.jdbc;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.transactors.stm.CommitFailedException;
import io.transactors.stm.OutcomeUnknownException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;

class H2Test extends DatabaseBehaviour {
    private final List<String> driverCalls = new ArrayList<>();

    @Override
    Dialect dialect() {
        return Dialect.H2;
    }

    @Test
    void aSwallowedFailureUndoesOnlyItsStatement() throws SQLException {
        atomic(() -> {
            insert(1);
            assertThatThrownBy(() -> insert(1)).isInstanceOf(SQLException.class);
            memory.add(1);
        });
        assertThat(committedIds()).containsExactly(1);
        assertThat(memory.get()).isEqualTo(1);
    }

    @Test
    void savepointsAreTakenOnlyForStatementsAndTheConnectionGoesBackAsItCame() throws SQLException {
        database = recording("nothing");
        atomic(() -> {
            database.connection().setTransactionIsolation(Connection.TRANSACTION_SERIALIZABLE);
            insert(1);
            atomic(() -> database.connection());
            atomic(() -> atomic(() -> {
                insert(2);
                insert(3);
            }));
        });
        assertThat(driverCalls)
                .filteredOn(call -> !call.startsWith("get") && !call.equals("createStatement"))
                .containsExactly(
                        "setAutoCommit false",
                        "setTransactionIsolation " + Connection.TRANSACTION_SERIALIZABLE,
                        "setSavepoint",
                        "commit",
                        "setTransactionIsolation " + Connection.TRANSACTION_READ_COMMITTED,
                        "setAutoCommit true",
                        "close");
    }

    @Test
    void aSavepointThatCannotBeRolledBackFailsTheBlockAndAutoCommitStaysOff() throws SQLException {
        database = recording("rollback");
        assertThatThrownBy(() -> atomic(() -> {
                    memory.add(1);
                    assertThatThrownBy(() -> atomic(() -> {
                                insert(1);
                                throw new IllegalStateException();
                            }))
                            .isInstanceOf(IllegalStateException.class);
                }))
                .isInstanceOf(CommitFailedException.class);
        assertThat(driverCalls).doesNotContain("commit", "setAutoCommit true").endsWith("abort", "close");
        assertNothingCommitted();
    }

    @Test
    void aCommitThatFailsWithoutAnSqlStateHasAnUnknownOutcome() throws SQLException {
        database = recording("commit");
        assertThatThrownBy(() -> atomic(() -> {
                    memory.add(1);
                    insert(1);
                }))
                .isInstanceOf(OutcomeUnknownException.class);
        assertNothingCommitted();
    }

    /** A database that records the calls on its connections, and fails those named {@code broken}. */
    private Database recording(String broken) {
        ClassLoader loader = getClass().getClassLoader();
        return Database.of((DataSource) Proxy.newProxyInstance(loader, new Class<?>[] {DataSource.class}, (s, m, a) -> {
            if (!m.getName().equals("getConnection")) {
                throw new UnsupportedOperationException(m.getName());
            }
            Connection real = pool.getConnection();
            return Proxy.newProxyInstance(loader, new Class<?>[] {Connection.class}, (self, method, arguments) -> {
                String name = method.getName();
                driverCalls.add(name.startsWith("set") && arguments != null ? name + " " + arguments[0] : name);
                if (name.equals(broken)) {
                    throw new SQLException("broken on purpose");
                }
                try {
                    return method.invoke(real, arguments);
                } catch (InvocationTargetException wrapper) {
                    throw wrapper.getCause();
                }
            });
        }));
    }
}
