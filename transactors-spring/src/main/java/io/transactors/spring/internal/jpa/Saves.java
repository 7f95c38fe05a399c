package io.transactors.spring.internal.jpa;

import jakarta.persistence.EntityManagerFactory;
import org.hibernate.Hibernate;
import org.hibernate.engine.spi.SessionFactoryImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.event.service.spi.EventListenerRegistrationException;
import org.hibernate.event.service.spi.EventListenerRegistry;
import org.hibernate.event.spi.EventType;
import org.hibernate.event.spi.MergeContext;
import org.hibernate.event.spi.MergeEvent;
import org.hibernate.event.spi.MergeEventListener;
import org.hibernate.event.spi.PersistContext;
import org.hibernate.event.spi.PersistEvent;
import org.hibernate.event.spi.PersistEventListener;
import org.hibernate.proxy.HibernateProxy;
import org.jspecify.annotations.Nullable;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** Tells a run's context of each entity that is about to be persisted or merged into it, also by a cascade. */
record Saves(EntityManagerFactory key) implements PersistEventListener, MergeEventListener {
    /** Returns false if {@code provider} is not Hibernate. */
    static synchronized boolean listenTo(EntityManagerFactory provider, EntityManagerFactory key) {
        if (!(provider instanceof SessionFactoryImplementor hibernate)) {
            return false;
        }
        EventListenerRegistry listeners = hibernate.getEventEngine().getListenerRegistry();
        Saves saves = new Saves(key);
        try {
            listeners.getEventListenerGroup(EventType.PERSIST).prependListener(saves);
            listeners.getEventListenerGroup(EventType.PERSIST_ONFLUSH).prependListener(saves);
            listeners.getEventListenerGroup(EventType.MERGE).prependListener(saves);
        } catch (EventListenerRegistrationException duplicate) {
            // Another thread or manager came first, and its listener serves all.
        }
        return true;
    }

    @Override
    public void onPersist(PersistEvent event) {
        RunContext context = contextOf(event.getSession());
        if (context != null && !(event.getObject() instanceof HibernateProxy)) {
            context.beforePersist(event.getObject(), event.getEntityName());
        }
    }

    @Override
    public void onPersist(PersistEvent event, PersistContext alreadyPersisted) {
        onPersist(event);
    }

    @Override
    public void onMerge(MergeEvent event) {
        RunContext context = contextOf(event.getSession());
        if (context != null && Hibernate.isInitialized(event.getOriginal())) {
            context.beforeMerge(Hibernate.unproxy(event.getOriginal()), event.getEntityName());
        }
    }

    @Override
    public void onMerge(MergeEvent event, MergeContext alreadyCopied) {
        onMerge(event);
    }

    private @Nullable RunContext contextOf(SharedSessionContractImplementor session) {
        return TransactionSynchronizationManager.getResource(key) instanceof BoundContexts.Holder holder
                        && holder.context != null
                        && holder.context.is(session)
                ? holder.context
                : null;
    }
}
