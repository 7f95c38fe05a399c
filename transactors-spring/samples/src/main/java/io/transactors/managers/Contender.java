package io.transactors.managers;

import io.transactors.jdbc.Database;
import io.transactors.spring.BlockTransactionManager;
import jakarta.persistence.EntityManagerFactory;
import javax.sql.DataSource;
import org.springframework.context.annotation.AnnotationConfigApplicationContext;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.support.JdbcTransactionManager;
import org.springframework.orm.jpa.JpaTransactionManager;
import org.springframework.orm.jpa.LocalContainerEntityManagerFactoryBean;
import org.springframework.orm.jpa.SharedEntityManagerCreator;
import org.springframework.orm.jpa.persistenceunit.PersistenceManagedTypes;
import org.springframework.orm.jpa.vendor.HibernateJpaVendorAdapter;
import org.springframework.transaction.PlatformTransactionManager;
import org.springframework.transaction.annotation.EnableTransactionManagement;

/** {@link Work} in a context of its own, under one manager. */
final class Contender implements AutoCloseable {
    enum Manager {
        SPRING,
        BLOCK
    }

    @EnableTransactionManagement(proxyTargetClass = true)
    static final class Annotations {}

    final Work work;
    private final AnnotationConfigApplicationContext context = new AnnotationConfigApplicationContext();

    Contender(Manager manager, boolean hasJpa, DataSource pool) {
        Database database = Database.of(pool);
        DataSource source = manager == Manager.BLOCK ? database.dataSource() : pool;
        context.register(Annotations.class);
        if (hasJpa) {
            context.registerBean(LocalContainerEntityManagerFactoryBean.class, () -> factoryOn(source));
        }
        context.registerBean(PlatformTransactionManager.class, () -> switch (manager) {
            case SPRING -> hasJpa ? new JpaTransactionManager(factory()) : new JdbcTransactionManager(pool);
            case BLOCK -> new BlockTransactionManager(database);
        });
        if (hasJpa) {
            context.registerBean(
                    Work.class, () -> new Work.Jpa(SharedEntityManagerCreator.createSharedEntityManager(factory())));
        } else {
            context.registerBean(Work.class, () -> new Work.Jdbc(new JdbcTemplate(source)));
        }
        context.refresh();
        work = context.getBean(Work.class);
    }

    private EntityManagerFactory factory() {
        return context.getBean(EntityManagerFactory.class);
    }

    private static LocalContainerEntityManagerFactoryBean factoryOn(DataSource source) {
        LocalContainerEntityManagerFactoryBean factory = new LocalContainerEntityManagerFactoryBean();
        factory.setDataSource(source);
        factory.setJpaVendorAdapter(new HibernateJpaVendorAdapter());
        factory.setManagedTypes(PersistenceManagedTypes.of(Account.class.getName()));
        return factory;
    }

    @Override
    public void close() {
        context.close();
    }
}
