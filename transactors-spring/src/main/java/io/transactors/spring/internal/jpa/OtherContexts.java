package io.transactors.spring.internal.jpa;

import jakarta.persistence.EntityManager;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.hibernate.Hibernate;
import org.hibernate.Session;
import org.hibernate.collection.spi.PersistentCollection;
import org.hibernate.engine.spi.EntityEntry;
import org.hibernate.engine.spi.SessionImplementor;
import org.hibernate.engine.spi.SharedSessionContractImplementor;
import org.hibernate.engine.spi.Status;
import org.hibernate.persister.entity.EntityPersister;
import org.hibernate.resource.jdbc.spi.LogicalConnectionImplementor;
import org.jspecify.annotations.Nullable;
import org.springframework.transaction.IllegalTransactionStateException;

/** Persistence contexts on the transaction's thread that are not its own, such as that of open-in-view. */
final class OtherContexts {
    private OtherContexts() {}

    /** If each request held one connection while it waited for a second, a busy pool would run dry. */
    static void releaseConnection(EntityManager outer) {
        SessionImplementor session = outer.unwrap(SessionImplementor.class);
        LogicalConnectionImplementor connection = session.getJdbcCoordinator().getLogicalConnection();
        if (connection.isPhysicallyConnected()
                && !session.isTransactionInProgress()
                && !connection.getResourceRegistry().hasRegisteredResources()) {
            connection.manualDisconnect();
        }
    }

    /**
     * Spring's own manager would have used {@code outer} for the transaction, and written its changes. So this throws if one
     * has not been passed on to {@code inner}. It returns the entities of which {@code inner} has a later copy.
     */
    static List<Object> reconcile(EntityManager outer, @Nullable EntityManager inner) {
        SessionImplementor session = outer.unwrap(SessionImplementor.class);
        SessionImplementor own = inner == null ? null : inner.unwrap(SessionImplementor.class);
        List<Object> outdated = new ArrayList<>();
        for (Map.Entry<Object, EntityEntry> held :
                session.getPersistenceContextInternal().reentrantSafeEntityEntries()) {
            EntityEntry entry = held.getValue();
            Object copy =
                    own == null ? null : own.getPersistenceContextInternal().getEntity(entry.getEntityKey());
            if (hasChangeMissingFrom(copy, held.getKey(), entry, session)) {
                throw new IllegalTransactionStateException("A " + entry.getEntityName() + " that was loaded before the"
                        + " transaction, under open-in-view, has been changed, and that would not be stored: each run has a"
                        + " persistence context of its own. Load it inside the transaction, or save it there.");
            }
            if (copy != null) {
                outdated.add(held.getKey());
            }
        }
        return outdated;
    }

    /** The copy may have been changed further after a merge, so it need only differ from what was loaded. */
    private static boolean hasChangeMissingFrom(
            @Nullable Object copy, Object entity, EntityEntry entry, SharedSessionContractImplementor session) {
        Object[] loaded = entry.getLoadedState();
        if (loaded == null || entry.getStatus() != Status.MANAGED) {
            return false;
        }
        EntityPersister persister = entry.getPersister();
        Object[] values = persister.getValues(entity);
        for (int i = 0; i < values.length; i++) {
            if (values[i] instanceof PersistentCollection<?> collection
                    && collection.isDirty()
                    && (copy == null || !Hibernate.isInitialized(persister.getValue(copy, i)))) {
                return true;
            }
        }
        int[] changed = persister.findDirty(values, loaded, entity, session);
        if (changed == null) {
            return false;
        }
        int[] passedOn = copy == null ? null : persister.findDirty(persister.getValues(copy), loaded, copy, session);
        return passedOn == null
                || IntStream.of(changed)
                        .anyMatch(property -> IntStream.of(passedOn).noneMatch(other -> other == property));
    }

    /** Whether {@code other} has changes, and no transaction that would write them. */
    static boolean wouldLoseChanges(EntityManager other) {
        Session session = other.unwrap(Session.class);
        return !session.isJoinedToTransaction() && session.isDirty();
    }
}
