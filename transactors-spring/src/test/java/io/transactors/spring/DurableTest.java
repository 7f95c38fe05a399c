package io.transactors.spring;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import io.transactors.actor.Transactor;
import io.transactors.durable.DurableServer;
import io.transactors.durable.Self;
import io.transactors.durable.SqlStore;
import io.transactors.durable.StoreOptions;
import io.transactors.stm.ClosedException;
import java.nio.file.Path;
import java.util.function.Consumer;
import javax.sql.DataSource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;

class DurableTest {
    @TempDir
    Path folder;

    static class Accounts extends DurableServer<Long, Long, Long> {
        Accounts() {
            super("account", 0L);
        }

        @Override
        @Transactional
        protected Long handle(Self<Long> self, Long cents) {
            assertThat(TransactionSynchronizationManager.isActualTransactionActive())
                    .isTrue();
            if (cents != 0) {
                self.set(self.state() + cents);
            }
            return self.state();
        }
    }

    private String sqlite() {
        return "jdbc:sqlite:" + folder.resolve("app.db");
    }

    private static ConfigurableApplicationContext start(String url, Consumer<AnnotationConfigApplicationContext> more) {
        return Contexts.start(url, 3_600_000, more.andThen(beans -> beans.register(Accounts.class)));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void aServerBehindAProxyCommitsWithTheApplicationsRows(boolean onPostgres) {
        if (onPostgres) {
            Support.needsPostgres();
        }
        try (ConfigurableApplicationContext context =
                start(onPostgres ? Support.newDatabase() : sqlite(), none -> {})) {
            Accounts accounts = context.getBean(Accounts.class);
            JdbcTemplate jdbc = new JdbcTemplate(context.getBean(DataSource.class));
            TransactionTemplate template = new TransactionTemplate(context.getBean(PlatformTransactionManager.class));
            jdbc.execute("create table paid (cents int)");
            Support.OneConflict conflict = new Support.OneConflict();
            for (long cents : new long[] {1, 2}) {
                template.executeWithoutResult(status -> {
                    jdbc.update("insert into paid values (?)", cents);
                    accounts.call("ann", cents);
                    conflict.meet();
                    if (cents == 2) {
                        status.setRollbackOnly();
                    }
                });
            }
            template.setReadOnly(true);
            template.executeWithoutResult(status -> {
                assertThat(jdbc.queryForList("select cents from paid", Integer.class))
                        .containsExactly(1);
                assertThat(accounts.call("ann", 0L)).isOne();
            });
        }
    }

    /** Sends to the store, but only once it has been closed itself. */
    static class Late extends Transactor<Long> {
        private final Accounts accounts;

        Late(Accounts accounts) {
            this.accounts = accounts;
        }

        @Override
        protected void run() {
            assertThatThrownBy(this::receive).isInstanceOf(ClosedException.class);
            accounts.send("ann", 5L);
        }
    }

    @Test
    void whatADrainingTransactorSendsIsStoredAndWaitsAndShowsInTheBacklog() {
        start(sqlite(), beans -> beans.register(Late.class)).close();
        try (ConfigurableApplicationContext context = start(
                sqlite(),
                beans -> beans.registerBean(
                        StoreOptions.class, () -> StoreOptions.defaults().handlerThreads(0)))) {
            MeterRegistry registry = new SimpleMeterRegistry();
            context.getBean(TransactorsMetrics.class).bindTo(registry);
            assertThat(registry.get("transactors.durable.backlog").gauge().value())
                    .isOne();
        }
    }

    @Test
    void aStoreOfTheApplicationsOwnIsUsedAndMustHaveEveryServer() {
        Path file = folder.resolve("own.db");
        try (ConfigurableApplicationContext context = start(
                "jdbc:h2:mem:",
                beans ->
                        beans.registerBean(SqlStore.class, () -> SqlStore.open(file, beans.getBean(Accounts.class))))) {
            assertThat(context.getBean(Accounts.class).call("ann", 3L)).isEqualTo(3);
        }
        assertThatThrownBy(() ->
                        start("jdbc:h2:mem:", beans -> beans.registerBean(SqlStore.class, () -> SqlStore.open(file))))
                .hasStackTraceContaining("durable server 'account' has no store");
    }

    @Test
    void aDatabaseThatCannotHoldAStoreFailsTheStart() {
        assertThatThrownBy(() -> start("jdbc:h2:mem:", none -> {})).hasStackTraceContaining("leads to H2");
    }
}
