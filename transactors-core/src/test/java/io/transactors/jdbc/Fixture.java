package io.transactors.jdbc;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import io.transactors.stm.TLong;
import io.transactors.testing.Actors;
import io.transactors.testing.sql.Product;
import io.transactors.testing.sql.Scratch;
import io.transactors.testing.sql.Tap;
import java.io.IOException;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.slf4j.LoggerFactory;

/** A schema of its own with one table and a pool, and a ref to mirror the table. */
abstract class Fixture {
    static final int POOL_SIZE = 3;

    final Product product;
    final TLong memory = TLong.named("memory", 0);
    final AtomicInteger runs = new AtomicInteger();

    Scratch scratch;
    Connection observer;
    HikariDataSource pool;
    Database database;

    Fixture(Product product) {
        this.product = product;
    }

    @BeforeEach
    void createSchema() throws SQLException, IOException {
        scratch = new Scratch(product);
        observer = scratch.observer;
        run(observer, "create table item (id int primary key, amount int default 0)");
        usePool(POOL_SIZE, config -> {});
    }

    @AfterEach
    void dropSchema() throws SQLException, IOException {
        if (scratch != null) {
            scratch.close();
        }
    }

    HikariDataSource newPool(int size) {
        return scratch.pool(size, config -> {});
    }

    void usePool(int size, Consumer<HikariConfig> changes) {
        pool = scratch.pool(size, changes);
        database = Database.of(pool);
    }

    /** Puts {@code hook} between the pool and the driver. */
    void useTap(int size, Tap.Hook hook) {
        usePool(size, config -> config.setDataSource(Tap.source(scratch.url(), hook)));
    }

    /** Makes a connection give up on a lock far sooner than the library would, where the database has such a limit. */
    String briefLockWait() {
        return switch (product) {
            case H2 -> "set lock_timeout 30";
            case SQLITE -> "pragma busy_timeout = 30";
            case POSTGRES, MARIADB -> "select 1";
        };
    }

    String endlessQuery() {
        return product.endlessQuery + " -- " + scratch.name;
    }

    boolean isEndlessQueryRunning() {
        if (product.findRunning != null) {
            return hasRow(String.format(product.findRunning, scratch.name));
        }
        return Thread.getAllStackTraces().values().stream()
                .flatMap(Arrays::stream)
                .anyMatch(frame -> frame.getClassName().equals("org.sqlite.core.NativeDB")
                        && frame.getMethodName().equals("step"));
    }

    void awaitEndlessQuery() {
        Actors.awaitTrue("the endless query", this::isEndlessQueryRunning);
    }

    void awaitRow(String sql) {
        Actors.awaitTrue(sql, () -> hasRow(sql));
    }

    private boolean hasRow(String sql) {
        try {
            return !query(observer, sql).isEmpty();
        } catch (SQLException e) {
            throw new AssertionError(e);
        }
    }

    static void run(Connection connection, String sql) throws SQLException {
        Scratch.run(connection, sql);
    }

    static List<Integer> query(Connection connection, String sql) throws SQLException {
        return Scratch.query(connection, sql);
    }

    /** What the library logs during {@code step}. */
    static List<String> logOf(Actors.Step step) throws Exception {
        Logger logger = (Logger) LoggerFactory.getLogger("io.transactors");
        ListAppender<ILoggingEvent> events = new ListAppender<>();
        events.start();
        logger.addAppender(events);
        try {
            step.run();
        } finally {
            logger.detachAppender(events);
        }
        return events.list.stream().map(ILoggingEvent::getFormattedMessage).toList();
    }

    /** Has PostgreSQL run {@code code} during the commit of each inserted row. */
    void atCommit(String code) throws SQLException {
        run(
                observer,
                "create function late() returns trigger language plpgsql as 'begin " + code + " return null; end'");
        run(
                observer,
                "create constraint trigger late after insert on item deferrable initially deferred"
                        + " for each row execute function late()");
    }

    void sql(String sql) throws SQLException {
        run(database.connection(), sql);
    }

    void insert(int id) throws SQLException {
        sql("insert into item (id) values (" + id + ")");
    }

    List<Integer> committedIds() throws SQLException {
        return query(observer, "select id from item order by id");
    }

    void assertNothingCommitted() throws SQLException {
        assertThat(committedIds()).isEmpty();
        assertThat(memory.get()).isZero();
    }

    void assertCommitted(int count, Integer... ids) throws SQLException {
        assertThat(committedIds()).containsExactly(ids);
        assertThat(memory.get()).isEqualTo(count);
    }

    void bump(int id) throws SQLException {
        sql("update item set amount = amount + 1 where id = " + id);
    }

    List<Integer> amounts() throws SQLException {
        return query(observer, "select amount from item order by id");
    }
}
