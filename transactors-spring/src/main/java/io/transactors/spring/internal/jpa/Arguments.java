package io.transactors.spring.internal.jpa;

import jakarta.persistence.Entity;
import org.hibernate.Hibernate;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.persister.entity.EntityPersister;
import org.hibernate.proxy.HibernateProxy;
import org.jspecify.annotations.Nullable;

/** Finds the entities among a method's arguments. Apart from its callers, which must load without Hibernate. */
final class Arguments {
    private Arguments() {}

    /** Null unless {@code argument} is an entity of {@code unit}. */
    static @Nullable Snapshot snapshotOf(@Nullable Object argument, Unit unit) {
        Object entity = argument instanceof HibernateProxy && Hibernate.isInitialized(argument)
                ? Hibernate.unproxy(argument)
                : argument;
        if (entity != null
                && entity.getClass().isAnnotationPresent(Entity.class)
                && unit.provider() instanceof SessionFactoryImplementor hibernate) {
            EntityPersister persister = hibernate.getMappingMetamodel().findEntityDescriptor(entity.getClass());
            return persister == null ? null : new Snapshot(entity, persister);
        }
        return null;
    }
}
