package io.transactors.internal.block;

import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.support.Failures;
import io.transactors.internal.support.Log;
import io.transactors.internal.txn.Effect;
import io.transactors.internal.txn.EffectLog;
import io.transactors.internal.txn.ForkState;
import io.transactors.internal.txn.Retry;
import io.transactors.internal.txn.Txn;
import io.transactors.stm.CommitFailedException;
import io.transactors.stm.OutcomeUnknownException;
import io.transactors.stm.Resource;
import io.transactors.stm.TransactionException;
import io.transactors.stm.TransactionInterruptedException;
import io.transactors.stm.TransactionTimeoutException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Two-phase commit of a group's resources. The one that cannot prepare, if any, goes last and decides. */
public final class Resources {
    private Resources() {}

    /** Thrown by a database's commit when running the group again may succeed. */
    public static final class Transient extends Exception {
        private static final long serialVersionUID = 1L;

        private final RollbackCause reason;

        public Transient(RollbackCause reason) {
            super(reason.name(), null, false, false);
            this.reason = reason;
        }
    }

    /** The state of one resource in one run. Members of a group that enlist the same resource each have one. */
    private static final class Enlistment implements Effect, Resource {
        final Resource resource;
        final boolean canPrepare;
        final Map<Object, Object> attachments;
        final Object key;

        /** Whether this enlistment no longer owes the resource a commit or a rollback. */
        boolean settled;

        Enlistment(Resource resource, Map<Object, Object> attachments, Object key) {
            this.resource = resource;
            this.canPrepare = resource.canPrepare();
            this.attachments = attachments;
            this.key = key;
        }

        @Override
        public void apply() {
            settled = attachments.putIfAbsent(key, this) != null;
        }

        @Override
        public void undo() {
            attachments.remove(key, this);
            if (!settled) {
                settled = true;
                try {
                    rollback();
                } catch (Throwable failure) {
                    Log.get().error("Resource {} threw while rolling back.", resource, failure);
                }
            }
        }

        @Override
        public void beforeSleep(Retry retry) {
            if (resource instanceof Decider decider) {
                decider.beforeSleep(retry);
            }
        }

        @Override
        public void committed() {
            if (resource instanceof Decider decider) {
                decider.committed();
            }
        }

        @Override
        public void addResourcesTo(List<Resource> all) {
            if (!settled) {
                all.add(this);
            }
        }

        @Override
        public boolean canPrepare() {
            return canPrepare;
        }

        @Override
        public void prepare() throws Exception {
            resource.prepare();
        }

        @Override
        public void commit() throws Exception {
            resource.commit();
        }

        @Override
        public void rollback() throws Exception {
            resource.rollback();
        }

        @Override
        public String toString() {
            return resource.toString();
        }
    }

    private record Identity(Resource resource) {
        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Identity that && that.resource == resource;
        }

        @Override
        public int hashCode() {
            return System.identityHashCode(resource);
        }
    }

    /** Enlists {@code resource} in the current savepoint. */
    public static void enlist(Txn txn, Resource resource) {
        Identity key = new Identity(resource);
        if (txn.attachment(key) == null) {
            txn.perform(new Enlistment(resource, txn.shared().attachments(), key));
        }
    }

    /** Enlists {@code resource} until the run ends. It takes part in savepoints through effects of its own. */
    public static void enlistLasting(Txn txn, Resource resource) {
        txn.performLasting(new Enlistment(resource, txn.shared().attachments(), new Identity(resource)));
    }

    /** Asks the run's deciders whether what it has read is current. Returns false if it has none. */
    public static boolean confirm(Txn txn) {
        ForkState shared = txn.sharedIfAny();
        boolean asked = false;
        if (shared != null) {
            for (Object attached : shared.attachments().values()) {
                if (attached instanceof Enlistment enlistment && enlistment.resource instanceof Decider decider) {
                    decider.confirm(txn);
                    asked = true;
                }
            }
        }
        return asked;
    }

    /** A commit that failed on the program's account may rest on stale reads, as a block's own exception may. */
    static void confirmRefusal(Txn leader, List<Resource> resources, RuntimeException refusal) {
        if (refusal instanceof TransactionException && !(refusal instanceof CommitFailedException)) {
            return;
        }
        for (Resource enlistment : resources) {
            if (((Enlistment) enlistment).resource instanceof Decider decider) {
                decider.confirm(leader);
            }
        }
    }

    /** What a decider has asked this block to remember, if it has. */
    public static Decider.@Nullable Losses lossesOf(Txn txn) {
        return txn.history == null ? null : (Decider.Losses) txn.history.deciderLosses;
    }

    public static void remember(Txn txn, Decider.Losses losses) {
        txn.history().deciderLosses = losses;
    }

    static boolean hasAny(Txn txn) {
        if (txn.sharedIfAny() == null) {
            return false;
        }
        return txn.shared().attachments().keySet().stream().anyMatch(key -> key instanceof Identity);
    }

    static void collect(Txn txn, List<Resource> resources) {
        if (txn.sharedIfAny() != null) {
            txn.shared().lasting.addResourcesTo(resources);
            EffectLog effects = txn.effects();
            if (effects != null) {
                effects.addResourcesTo(resources);
            }
        }
    }

    /** Returns if the group is to commit. */
    static void decide(Txn leader, List<Resource> resources) {
        dropDuplicates(resources);
        Resource decider = mergeDeciders(resources);
        for (Resource resource : resources) {
            if (resource.canPrepare()) {
                try {
                    resource.prepare();
                } catch (Throwable refusal) {
                    throw refused(resource, "prepare", refusal);
                }
            }
        }
        if (decider != null) {
            commitDecider(leader, decider);
        }
    }

    /** The one resource that commits all those that cannot prepare, or null if all can. */
    private static @Nullable Resource mergeDeciders(List<Resource> enlistments) {
        Resource decider = null;
        for (Resource enlistment : enlistments) {
            Resource part = ((Enlistment) enlistment).resource;
            if (enlistment.canPrepare() || (decider instanceof Decider first && first.absorb(part))) {
                continue;
            }
            if (decider != null && !(part instanceof Decider second && second.absorb(decider))) {
                throw Failures.twoDeciders(decider, part);
            }
            decider = part;
        }
        return decider;
    }

    /** A resource that several members enlisted hears the outcome once, through the first of its enlistments. */
    private static void dropDuplicates(List<Resource> resources) {
        if (resources.size() > 1) {
            Set<Object> seen = new HashSet<>();
            resources.removeIf(resource -> {
                Enlistment enlistment = (Enlistment) resource;
                enlistment.settled = !seen.add(enlistment.key);
                return enlistment.settled;
            });
        }
    }

    private static void commitDecider(Txn leader, Resource decider) {
        try {
            decider.commit();
        } catch (Transient refusal) {
            throw leader.signal(refusal.reason);
        } catch (CommitFailedException
                | OutcomeUnknownException
                | TransactionTimeoutException
                | TransactionInterruptedException verdict) {
            throw verdict;
        } catch (Throwable refusal) {
            throw decider instanceof Decider && refusal instanceof TransactionException own
                    ? own
                    : refused(decider, "commit", refusal);
        }
    }

    private static CommitFailedException refused(Resource resource, String step, Throwable cause) {
        if (cause instanceof InterruptedException) {
            Thread.currentThread().interrupt();
        }
        return Failures.resourceRefused(resource, step, cause);
    }

    static void commitPrepared(Txn leader, List<Resource> resources) {
        for (int i = 0; i < resources.size(); i++) {
            Resource resource = resources.get(i);
            if (resource.canPrepare()) {
                leader.sealed = true;
                try {
                    resource.commit();
                } catch (Throwable failure) {
                    Log.get()
                            .error(
                                    "Resource {} prepared but then failed to commit. The rest of its group is"
                                            + " committed; it needs recovery.",
                                    resource,
                                    failure);
                } finally {
                    leader.sealed = false;
                }
            }
        }
    }
}
