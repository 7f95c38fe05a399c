package io.transactors.spring.internal.jpa;

import jakarta.persistence.EntityManagerFactory;
import java.util.ArrayDeque;
import java.util.Deque;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.event.service.spi.EventListenerRegistrationException;
import org.hibernate.event.service.spi.EventListenerRegistry;
import org.hibernate.event.spi.EventType;
import org.hibernate.event.spi.PersistContext;
import org.hibernate.event.spi.PersistEvent;
import org.hibernate.event.spi.PersistEventListener;
import org.hibernate.persister.entity.EntityPersister;
import org.hibernate.proxy.HibernateProxy;
import org.hibernate.type.Type;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/**
 * Takes back what Hibernate has put into the entities that a run persisted: ids, versions and its own collections. One that
 * was made outside the block would otherwise look stored to the next run.
 */
final class NewEntities {
    private final Deque<Runnable> undo = new ArrayDeque<>(0);

    /** Returns false if {@code provider} is not Hibernate. */
    static synchronized boolean listenTo(EntityManagerFactory provider, EntityManagerFactory key) {
        if (!(provider instanceof SessionFactoryImplementor hibernate)) {
            return false;
        }
        EventListenerRegistry listeners = hibernate.getEventEngine().getListenerRegistry();
        try {
            listeners.getEventListenerGroup(EventType.PERSIST).prependListener(new Listener(key));
            listeners.getEventListenerGroup(EventType.PERSIST_ONFLUSH).prependListener(new Listener(key));
        } catch (EventListenerRegistrationException duplicate) {
            // Another thread or manager came first, and its listener serves all.
        }
        return true;
    }

    private record Listener(EntityManagerFactory key) implements PersistEventListener {
        @Override
        public void onPersist(PersistEvent event) {
            if (TransactionSynchronizationManager.getResource(key) instanceof BoundContexts.Holder holder
                    && holder.context != null
                    && holder.context.is(event.getSession())) {
                holder.context.newEntities.note(event.getObject(), event.getEntityName(), event.getSession());
            }
        }

        @Override
        public void onPersist(PersistEvent event, PersistContext alreadyPersisted) {
            onPersist(event);
        }
    }

    private void note(Object entity, String entityName, SharedSessionContractImplementor session) {
        if (entity instanceof HibernateProxy
                || session.getPersistenceContextInternal().isEntryFor(entity)) {
            return;
        }
        EntityPersister persister = session.getEntityPersister(entityName, entity);
        if (!persister.getIdentifierType().isComponentType()) {
            Object id = persister.getIdentifier(entity, session);
            undo.push(() -> persister.setIdentifier(entity, id, session));
        }
        Type[] types = persister.getPropertyTypes();
        for (int i = 0; i < types.length; i++) {
            if (types[i].isCollectionType() || (persister.isVersioned() && i == versionOf(persister))) {
                int property = i;
                Object value = persister.getValue(entity, property);
                undo.push(() -> persister.setValue(entity, property, value));
            }
        }
    }

    private static int versionOf(EntityPersister persister) {
        return persister.getVersionMapping().getVersionAttribute().getStateArrayPosition();
    }

    void renew() {
        undo.forEach(Runnable::run);
    }
}
