package io.transactors.spring.shop;

import static org.assertj.core.api.Assertions.assertThat;

import com.zaxxer.hikari.HikariDataSource;
import io.transactors.spring.EnableTransactors;
import io.transactors.spring.Support;
import io.transactors.stm.TLong;
import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import javax.sql.DataSource;
import org.hibernate.SessionFactory;
import org.hibernate.stat.Statistics;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.context.ApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.orm.jpa.SharedEntityManagerCreator;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.annotation.Transactional;
import org.springframework.transaction.event.TransactionalEventListener;
import org.springframework.transaction.support.TransactionSynchronizationManager;
import org.springframework.transaction.support.TransactionTemplate;

/** One Boot application with JPA for all tests, and a ref that mirrors the number of items. */
abstract class Shop {
    static final ApplicationContext CONTEXT = SpringApplication.run(
            Application.class,
            "--spring.datasource.url=" + Support.newDatabase(),
            "--spring.jpa.hibernate.ddl-auto=create",
            "--spring.jpa.properties.hibernate.generate_statistics=true",
            "--spring.main.banner-mode=off");

    final Items items = CONTEXT.getBean(Items.class);
    final JdbcTemplate jdbc = CONTEXT.getBean(JdbcTemplate.class);
    final EntityManagerFactory factory = CONTEXT.getBean(EntityManagerFactory.class);
    final EntityManager entities = SharedEntityManagerCreator.createSharedEntityManager(factory);
    final TransactionTemplate template = new TransactionTemplate(CONTEXT.getBean(PlatformTransactionManager.class));
    final List<String> heard = CONTEXT.getBean(Application.class).heard;
    final TLong count = TLong.of(0);
    final Support.OneConflict conflict = new Support.OneConflict();

    record Added(String name) {}

    static final class Planned extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    static class Service {
        @Transactional
        public void change(Item item, Consumer<Item> change) {
            change.accept(item);
        }
    }

    @EnableAutoConfiguration
    @EnableTransactors
    static class Application {
        final List<String> heard = new CopyOnWriteArrayList<>();

        @Bean
        Service service() {
            return new Service();
        }

        @TransactionalEventListener
        void added(Added event) {
            heard.add(event.name + " of " + CONTEXT.getBean(Items.class).count());
        }
    }

    @BeforeEach
    void empty() {
        jdbc.update("delete from item");
        heard.clear();
    }

    @AfterEach
    void nothingIsLeftOpen() throws SQLException {
        assertThat(TransactionSynchronizationManager.getResourceMap()).isEmpty();
        assertThat(activeConnections()).isZero();
        Statistics sessions = factory.unwrap(SessionFactory.class).getStatistics();
        assertThat(sessions.getSessionCloseCount()).isEqualTo(sessions.getSessionOpenCount());
    }

    static int activeConnections() throws SQLException {
        return CONTEXT.getBean(DataSource.class)
                .unwrap(HikariDataSource.class)
                .getHikariPoolMXBean()
                .getActiveConnections();
    }

    Item add(String name) {
        count.add(1);
        Item item = items.save(new Item(name));
        CONTEXT.publishEvent(new Added(name));
        return item;
    }

    void run(Runnable body) {
        template.executeWithoutResult(status -> body.run());
    }

    void assertCommitted(String... names) {
        assertThat(jdbc.queryForList("select name from item order by name", String.class))
                .containsExactly(names);
        assertThat(count.get()).isEqualTo(names.length);
    }

    int storedAmount() {
        return jdbc.queryForObject("select sum(amount) from item", Integer.class);
    }
}
