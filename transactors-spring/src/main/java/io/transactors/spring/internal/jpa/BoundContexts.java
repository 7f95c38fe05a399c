package io.transactors.spring.internal.jpa;

import io.transactors.internal.txn.Txn;
import io.transactors.spring.internal.transaction.PersistenceContexts;
import jakarta.persistence.EntityManager;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.orm.jpa.EntityManagerHolder;
import org.springframework.transaction.IllegalTransactionStateException;
import org.springframework.transaction.support.TransactionSynchronizationManager;

/** The holders that one transaction has bound to its thread, and the contexts that they have opened. */
final class BoundContexts implements PersistenceContexts {
    private final @Nullable Txn txn = Txn.current();
    private final boolean readOnly;
    private final boolean callerHasContext;
    private final List<Holder> holders;

    /** In the order of their opening. */
    private final List<RunContext> open = new ArrayList<>(1);

    /** Opens its context on first use. One that a savepoint opened can thus be dropped with it. */
    final class Holder extends EntityManagerHolder {
        private final Unit unit;

        /** What the thread had before, usually from open-in-view. */
        private final @Nullable Object displaced;

        @Nullable
        RunContext context;

        /** The displaced context's entities of which this one has a later copy. */
        private List<Object> outdated = List.of();

        Holder(Unit unit) {
            super(unit.placeholder);
            this.unit = unit;
            setSynchronizedWithTransaction(true);
            displaced = TransactionSynchronizationManager.unbindResourceIfPossible(unit.factory);
        }

        @Override
        public EntityManager getEntityManager() {
            if (Txn.current() != txn) {
                throw new IllegalTransactionStateException(
                        "This code runs outside the block whose persistence context is"
                                + " bound to the thread, as an after-rollback hook of a nested block does. Give it a transaction.");
            }
            if (context == null) {
                if (callerHasContext) {
                    throw new IllegalTransactionStateException(
                            "A handler on another thread cannot use JPA while its caller"
                                    + " has a persistence context open, because neither would see the other's entities. The"
                                    + " handler of a parallel call, or of one under a timeout, runs on another thread. Make the"
                                    + " call before using JPA, or without the timeout.");
                }
                EntityManager created = unit.createEntityManager();
                context = RunContext.begin(unit, created, readOnly);
                open.add(context);
            }
            return context.entityManager;
        }

        private @Nullable EntityManager outer() {
            return Unit.HAS_HIBERNATE && displaced instanceof EntityManagerHolder outer && !(outer instanceof Holder)
                    ? outer.getEntityManager()
                    : null;
        }
    }

    BoundContexts(List<Unit> units, boolean readOnly, boolean callerHasContext) {
        this.readOnly = readOnly;
        this.callerHasContext = callerHasContext;
        holders = new ArrayList<>(units.size());
        for (Unit unit : units) {
            if (Unit.HAS_HIBERNATE
                    && TransactionSynchronizationManager.getResource(unit.factory) instanceof EntityManagerHolder outer
                    && !(outer instanceof Holder)) {
                OtherContexts.releaseConnection(outer.getEntityManager());
            }
        }
        for (Unit unit : units) {
            Holder holder = new Holder(unit);
            TransactionSynchronizationManager.bindResource(unit.factory, holder);
            holders.add(holder);
        }
    }

    @Override
    public int opened() {
        return open.size();
    }

    @Override
    public Runnable undoTo(int opened) {
        List<RunContext> later = open.subList(opened, open.size());
        List<RunContext> dropped = List.copyOf(later);
        later.clear();
        open.forEach(RunContext::missedUndo);
        for (Holder holder : holders) {
            if (!open.contains(holder.context)) {
                holder.context = null;
            }
        }
        return () -> dropped.forEach(context -> context.complete(false));
    }

    @Override
    public void flush() {
        List.copyOf(open).forEach(RunContext::flush);
    }

    @Override
    public boolean isRollbackOnly() {
        for (RunContext context : open) {
            if (context.isRollbackOnly()) {
                return true;
            }
        }
        return false;
    }

    @Override
    public void prepare(boolean changesMemory, boolean runGoesOn) {
        for (int i = 0; i < open.size(); i++) { // an entity's listener may open another
            open.get(i).prepare(changesMemory);
        }
        for (Holder holder : holders) {
            EntityManager outer = readOnly ? null : holder.outer();
            if (outer != null) {
                holder.outdated =
                        OtherContexts.reconcile(outer, holder.context == null ? null : holder.context.entityManager);
                if (runGoesOn) {
                    holder.outdated.forEach(outer::detach); // before the block's next transaction looks at them
                }
            }
        }
        for (RunContext context : open) {
            context.ensureWhole(); // a listener may have undone a nested block during the flush
            if (runGoesOn) {
                context.entityManager.clear();
            }
        }
    }

    /** Spring opens a context for any factory that is used in a transaction, and nothing would flush that. */
    @Override
    public void ensureNoOtherHasChanges() {
        for (Map.Entry<Object, Object> bound :
                TransactionSynchronizationManager.getResourceMap().entrySet()) {
            if (bound.getKey() instanceof EntityManager) {
                throw new IllegalTransactionStateException(
                        "An entity manager of your own has joined the transaction, and"
                                + " would commit apart from the block. Use the shared one that Spring injects.");
            }
            if (bound.getValue() instanceof EntityManagerHolder other
                    && !(other instanceof Holder)
                    && other.isSynchronizedWithTransaction()
                    && (!Unit.HAS_HIBERNATE || OtherContexts.wouldLoseChanges(other.getEntityManager()))) {
                throw new IllegalTransactionStateException(
                        "Entities have been changed in a persistence context that is no"
                                + " part of the block. Its EntityManagerFactory must be Hibernate's and use the dataSource() of"
                                + " the manager's Database, and both it and the BlockTransactionManager must be beans.");
            }
        }
    }

    @Override
    public void unbind() {
        for (Holder holder : holders) {
            TransactionSynchronizationManager.unbindResourceIfPossible(holder.unit.factory);
            if (holder.displaced != null) {
                TransactionSynchronizationManager.bindResource(holder.unit.factory, holder.displaced);
            }
        }
    }

    @Override
    public void complete(boolean committed) {
        open.forEach(context -> context.complete(committed));
        for (Holder holder : holders) {
            EntityManager outer = holder.outer();
            if (outer != null && outer.isOpen()) {
                OtherContexts.releaseConnection(outer); // a lazy load in the block leaves it with the run's
                if (committed) {
                    holder.outdated.forEach(outer::detach);
                }
            }
        }
    }
}
