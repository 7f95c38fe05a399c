package io.transactors.internal.group;

import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.support.StackProbe;
import io.transactors.internal.txn.Participant;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.waiting.WaitGraph;

/** A run that communicates: its descriptor, and the way in which it ends. */
public final class GroupMember extends Descriptor {
    GroupMember(Txn txn) {
        super(txn);
    }

    /** The run's descriptor, made on first use. */
    public static Descriptor of(Txn txn) {
        txn.ensureLive();
        if (txn.participant() instanceof Descriptor existing) {
            return existing;
        }
        StackProbe.require();
        Descriptor descriptor = new GroupMember(txn);
        txn.extras().attach(descriptor);
        return descriptor;
    }

    @Override
    public void commit() {
        if (hasOrphans()) {
            throw txn.signal(RollbackCause.SELF_ROLLBACK);
        }
        Termination.commit(this);
    }

    @Override
    public void holdException() {
        Termination.holdException(this);
    }

    @Override
    public Deference deferenceTo(Participant older) {
        return WaitGraph.deference(this, (Descriptor) older);
    }
}
