package io.transactors.spring;

import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import io.transactors.jdbc.Database;
import io.transactors.stm.TLong;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.transaction.TransactionStatus;
import org.springframework.transaction.annotation.Propagation;
import org.springframework.transaction.support.TransactionSynchronization;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;

/** A manager without a context, a table, and a ref that mirrors the table's sum. */
abstract class Fixture {
    static HikariDataSource pool;
    static Database database;
    static JdbcTemplate jdbc;

    final BlockTransactionManager manager = new BlockTransactionManager(database);
    final TransactionTemplate template = new TransactionTemplate(manager);
    final TLong sum = TLong.of(0);
    final Support.OneConflict conflict = new Support.OneConflict();
    final List<String> heard = new CopyOnWriteArrayList<>();

    static final class Planned extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    @BeforeAll
    static void openDatabase() {
        pool = Support.poolOn(Support.newDatabase());
        database = Database.of(pool);
        jdbc = new JdbcTemplate(database.dataSource());
        jdbc.execute("create table numbers (n int primary key)");
    }

    @AfterAll
    static void closeDatabase() {
        pool.close();
    }

    @BeforeEach
    void emptyTable() {
        jdbc.update("delete from numbers");
    }

    @AfterEach
    void theThreadIsLeftClean() {
        assertThat(TransactionSynchronizationManager.getResourceMap()).isEmpty();
        assertThat(TransactionSynchronizationManager.isSynchronizationActive()).isFalse();
        assertThat(TransactionSynchronizationManager.isActualTransactionActive())
                .isFalse();
    }

    void add(int n) {
        sum.add(n);
        jdbc.update("insert into numbers values (?)", n);
    }

    void addAndFail(int n) {
        add(n);
        throw new Planned();
    }

    void run(Consumer<TransactionStatus> body) {
        template.executeWithoutResult(body);
    }

    void run(Propagation propagation, Consumer<TransactionStatus> body) {
        TransactionTemplate other = new TransactionTemplate(manager);
        other.setPropagationBehavior(propagation.value());
        other.executeWithoutResult(body);
    }

    /** Notes the outcome under {@code name}, with the rows that another connection sees then. */
    void listen(String name) {
        TransactionSynchronizationManager.registerSynchronization(new TransactionSynchronization() {
            @Override
            public void afterCompletion(int status) {
                heard.add(name + " " + List.of("committed", "undone", "unknown").get(status) + " " + rows());
            }
        });
    }

    static List<Integer> rows() {
        return CompletableFuture.supplyAsync(() -> jdbc.queryForList("select n from numbers order by n", Integer.class))
                .join();
    }

    void assertCommitted(Integer... numbers) {
        assertThat(rows()).containsExactly(numbers);
        assertThat(sum.get())
                .isEqualTo(List.of(numbers).stream().mapToLong(n -> n).sum());
    }
}
