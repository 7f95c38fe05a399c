package io.transactors.jdbc;

import static io.transactors.stm.Stm.atomic;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.zaxxer.hikari.HikariDataSource;
import io.transactors.stm.Stm;
import io.transactors.testing.Actors;
import io.transactors.testing.sql.Product;
import java.io.IOException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.List;
import java.util.function.IntConsumer;
import javax.sql.DataSource;
import org.jdbi.v3.core.Jdbi;
import org.jooq.DSLContext;
import org.jooq.SQLDialect;
import org.jooq.impl.DSL;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.datasource.DataSourceTransactionManager;
import org.springframework.jdbc.datasource.LazyConnectionDataSourceProxy;
import org.springframework.transaction.support.TransactionTemplate;

/** Other libraries' SQL, through {@link Database#dataSource()}. */
@ParameterizedClass
@EnumSource(Product.class)
class DataSourceTest extends Fixture {
    private static final String INSERT = "insert into item (id) values (?)";

    DataSourceTest(Product product) {
        super(product);
    }

    private IntConsumer inserter(String library) {
        DataSource source = database.dataSource();
        if (library.equals("JdbcTemplate")) {
            JdbcTemplate template = new JdbcTemplate(source);
            return id -> template.update(INSERT, id);
        }
        if (library.equals("jOOQ")) {
            DSLContext context = DSL.using(source, SQLDialect.valueOf(product.name()));
            return id -> context.execute(INSERT, id);
        }
        Jdbi jdbi = Jdbi.create(source);
        return id -> jdbi.useTransaction(handle -> handle.execute(INSERT, id));
    }

    @ParameterizedTest
    @ValueSource(strings = {"JdbcTemplate", "jOOQ", "Jdbi"})
    void aSingletonJoinsEachRunAndWorksOutsideToo(String library) throws SQLException {
        IntConsumer insert = inserter(library);
        atomic(() -> {
            memory.add(1);
            if (runs.incrementAndGet() == 1) {
                Actors.elsewhere(() -> memory.add(1));
            }
            insert.accept(runs.get());
            assertThatThrownBy(() -> atomic(() -> {
                        insert.accept(7);
                        insert.accept(7);
                    }))
                    .isInstanceOf(RuntimeException.class);
            Stm.afterCommit(() -> insert.accept(3));
        });
        assertThatThrownBy(() -> atomic(() -> {
                    insert.accept(8);
                    throw new IOException();
                }))
                .isInstanceOf(IOException.class);
        insert.accept(4);
        assertCommitted(2, 2, 3, 4);
    }

    @Test
    void aConnectionFromOutsideRefusesStatementsInside() throws SQLException {
        try (Connection outside = database.dataSource().getConnection();
                PreparedStatement prepared = outside.prepareStatement("insert into item (id) values (1)")) {
            assertThat(List.of(
                            prepared.getConnection(),
                            outside.getMetaData().getConnection(),
                            outside.unwrap(Connection.class)))
                    .containsOnly(outside);
            atomic(() -> {
                assertThatThrownBy(outside::createStatement).hasMessageContaining("taken outside a block");
                assertThatThrownBy(prepared::executeUpdate).hasMessageContaining("taken outside a block");
            });
            assertNothingCommitted();
            prepared.executeUpdate();
        }
        assertCommitted(0, 1);
    }

    @Test
    void aHandleOrASpringTransactionAroundABlockIsRefused() throws SQLException {
        DataSource source = database.dataSource();
        assertThatThrownBy(() -> Jdbi.create(source).useHandle(handle -> atomic(() -> handle.execute(INSERT, 1))))
                .hasStackTraceContaining("taken outside a block");
        assertThatThrownBy(() -> new TransactionTemplate(new DataSourceTransactionManager(source))
                        .execute(status -> atomic(() -> new JdbcTemplate(source).update(INSERT, 1))))
                .hasStackTraceContaining("taken outside a block");
        assertNothingCommitted();
    }

    @Test
    void noBlockBeginsWhileItsThreadHasATransactionOpenOutside() throws SQLException {
        atomic(() -> memory.add(1)); // so that the thread has a transaction to reuse
        try (Connection outside = database.dataSource().getConnection()) {
            outside.setAutoCommit(false);
            for (int i = 0; i < 2; i++) {
                assertThatThrownBy(() -> atomic(() -> memory.add(1))).hasMessageContaining("BlockTransactionManager");
            }
            Actors.elsewhere(() -> memory.add(1));
            outside.rollback();
            atomic(() -> memory.add(1));
            outside.setAutoCommit(false);
        }
        atomic(() -> memory.add(1));
        assertCommitted(4);
    }

    @Test
    void aDatabaseOnItOrOnAWrapperOfItSharesTheConnection() throws SQLException {
        DataSource source = database.dataSource();
        assertThat(source.unwrap(HikariDataSource.class)).isSameAs(pool);
        Database wrapped = Database.of(new LazyConnectionDataSourceProxy(source));
        atomic(() -> {
            assertThat(List.of(source.getConnection(), Database.of(source).connection(), wrapped.connection()))
                    .containsOnly(database.connection());
            assertThatThrownBy(() -> source.getConnection("somebody", "else"))
                    .hasMessageContaining("block's connection");
            insert(1);
        });
        assertCommitted(0, 1);
    }
}
