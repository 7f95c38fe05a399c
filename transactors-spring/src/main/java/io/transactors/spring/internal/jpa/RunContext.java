package io.transactors.spring.internal.jpa;

import io.transactors.internal.sql.Frameworks;
import io.transactors.internal.support.Log;
import jakarta.persistence.EntityManager;
import jakarta.transaction.Status;
import java.sql.SQLException;
import org.hibernate.FlushMode;
import org.hibernate.Session;
import org.hibernate.engine.spi.SessionImplementor;
import org.hibernate.resource.transaction.spi.SynchronizationRegistryImplementor;
import org.springframework.transaction.CannotCreateTransactionException;
import org.springframework.transaction.IllegalTransactionStateException;
import org.springframework.transaction.UnexpectedRollbackException;

/**
 * A Hibernate session on the run's connection. It begins a local transaction and never ends it. Instead it gets the calls
 * that Hibernate's coordinator would make before and after a commit.
 */
final class RunContext {
    final EntityManager entityManager;
    final NewEntities newEntities = new NewEntities();

    private final Unit unit;
    private final SessionImplementor session;
    private final boolean readOnly;
    private boolean hasMissedUndo;

    private RunContext(Unit unit, EntityManager entityManager, boolean readOnly) {
        this.unit = unit;
        this.entityManager = entityManager;
        this.readOnly = readOnly;
        session = entityManager.unwrap(SessionImplementor.class);
    }

    /** Takes over {@code entityManager}, also if this throws. */
    static RunContext begin(Unit unit, EntityManager entityManager, boolean readOnly) {
        RunContext context = new RunContext(unit, entityManager, readOnly);
        try {
            context.begin();
            return context;
        } catch (RuntimeException | Error failure) {
            try {
                entityManager.close();
            } catch (RuntimeException | Error inDyingRun) {
                Log.get().debug("A persistence context that could not begin was not closed either.", inDyingRun);
            }
            throw failure;
        }
    }

    private void begin() {
        try {
            if (!Frameworks.belongsToBlock(
                    session.getJdbcCoordinator().getLogicalConnection().getPhysicalConnection())) {
                throw new IllegalTransactionStateException(
                        "The SQL of " + unit + " would be no part of the block. Give its"
                                + " EntityManagerFactory the Database's dataSource(), not the pool.");
            }
        } catch (SQLException failure) {
            throw new CannotCreateTransactionException("The connection of " + unit + " cannot be examined.", failure);
        }
        Frameworks.admitBegin(entityManager.getTransaction()::begin);
        Session api = session;
        if (readOnly) {
            api.setHibernateFlushMode(FlushMode.MANUAL);
            api.setDefaultReadOnly(true);
        } else if (api.getHibernateFlushMode() == FlushMode.MANUAL) {
            api.setHibernateFlushMode(FlushMode.AUTO);
        }
    }

    @SuppressWarnings("ReferenceEquality") // sessions have no other equality
    boolean is(Object other) {
        return other == session;
    }

    void missedUndo() {
        hasMissedUndo = true;
    }

    boolean isRollbackOnly() {
        return entityManager.getTransaction().getRollbackOnly();
    }

    void ensureWhole() {
        if (hasMissedUndo) {
            throw new UnexpectedRollbackException("The transaction was rolled back, because a nested block, a NESTED"
                    + " method, an orElse branch or a request to a server was undone while a persistence context was open,"
                    + " and an undo cannot reach entities. Do what may be undone before the first use of JPA, or have it"
                    + " return its failure as a value.");
        }
    }

    void flush() {
        try {
            entityManager.flush();
        } catch (RuntimeException failure) {
            throw unit.translate(failure);
        }
    }

    void prepare(boolean changesMemory) {
        ensureWhole();
        try {
            if (readOnly && changesMemory && ((Session) session).isDirty()) {
                throw new IllegalTransactionStateException("A read-only transaction has persisted or removed entities,"
                        + " which are never written, and has also changed memory, which would be. Drop readOnly.");
            }
            session.getJdbcCoordinator().beforeTransactionCompletion();
            synchronizations().notifySynchronizationsBeforeTransactionCompletion();
        } catch (RuntimeException failure) {
            throw unit.translate(failure);
        }
    }

    void complete(boolean committed) {
        try {
            try {
                synchronizations()
                        .notifySynchronizationsAfterTransactionCompletion(
                                committed ? Status.STATUS_COMMITTED : Status.STATUS_ROLLEDBACK);
                session.getJdbcCoordinator().afterTransactionCompletion(committed, false);
            } finally {
                if (!committed) {
                    newEntities.renew();
                }
                if (entityManager.isOpen()) {
                    entityManager
                            .getTransaction()
                            .setRollbackOnly(); // or the close would wait for the transaction's end
                    entityManager.close();
                }
            }
        } catch (RuntimeException failure) {
            Log.get().error("A persistence context failed to close. The block's outcome stands.", failure);
        }
    }

    private SynchronizationRegistryImplementor synchronizations() {
        return (SynchronizationRegistryImplementor)
                session.getTransactionCoordinator().getLocalSynchronizations();
    }
}
