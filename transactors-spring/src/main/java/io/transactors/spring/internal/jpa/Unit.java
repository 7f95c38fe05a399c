package io.transactors.spring.internal.jpa;

import jakarta.persistence.EntityManager;
import jakarta.persistence.EntityManagerFactory;
import org.springframework.dao.support.DataAccessUtils;
import org.springframework.orm.jpa.EntityManagerFactoryInfo;
import org.springframework.orm.jpa.JpaDialect;
import org.springframework.orm.jpa.SharedEntityManagerCreator;
import org.springframework.transaction.IllegalTransactionStateException;
import org.springframework.util.ClassUtils;

/** One entity manager factory on the manager's pool. */
final class Unit {
    static final boolean HAS_HIBERNATE = ClassUtils.isPresent("org.hibernate.Session", Unit.class.getClassLoader());

    final EntityManagerFactory factory;

    /** Spring takes a holder without an entity manager for an empty one. */
    final EntityManager placeholder;

    private final EntityManagerFactoryInfo info;
    private volatile boolean isListening;

    Unit(EntityManagerFactory factory) {
        this.factory = factory;
        info = (EntityManagerFactoryInfo) factory;
        placeholder = SharedEntityManagerCreator.createSharedEntityManager(factory);
    }

    /** The provider is first looked at here, since its factory may start in the background. */
    EntityManager createEntityManager() {
        if (!isListening) {
            EntityManagerFactory provider = provider();
            if (!HAS_HIBERNATE || !Saves.listenTo(provider, factory)) {
                throw new IllegalTransactionStateException("JPA in a block needs Hibernate, but " + this + " is a "
                        + provider.getClass().getName() + ".");
            }
            isListening = true;
        }
        return info.createNativeEntityManager(null);
    }

    EntityManagerFactory provider() {
        return info.getNativeEntityManagerFactory();
    }

    RuntimeException translate(RuntimeException failure) {
        JpaDialect dialect = info.getJpaDialect();
        return dialect == null ? failure : DataAccessUtils.translateIfNecessary(failure, dialect);
    }

    @Override
    public String toString() {
        return "persistence unit '" + info.getPersistenceUnitName() + "'";
    }
}
