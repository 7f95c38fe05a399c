package io.transactors.internal.group;

import io.transactors.internal.cell.WriteSet;
import io.transactors.internal.events.Flight;
import io.transactors.internal.graph.Dependencies;
import io.transactors.internal.graph.Descriptor;
import io.transactors.internal.graph.Holding;
import io.transactors.internal.graph.Reservation;
import io.transactors.internal.graph.State;
import io.transactors.internal.rerun.Age;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.support.StackProbe;
import io.transactors.internal.txn.Extras;
import io.transactors.internal.txn.Participant;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.waiting.Comeback;
import io.transactors.internal.waiting.Precedence;
import io.transactors.internal.waiting.Setbacks;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A run that communicates: its descriptor, and the ways in which it ends.
 *
 * <p>If a run has only called servers that nobody else wanted, the thread's next run takes over its descriptor and its
 * servers' transactions. Nobody can have linked to it. A search of the wait-for graph may have glimpsed it and later roll
 * the wrong run back, which costs a rerun.
 */
public final class GroupMember extends Descriptor {
    // Used by the run's own thread, or by its forks under their gate.
    private int orphanedRequests;
    private @Nullable List<Runnable> afterHooks;

    // Forks may race to set these, and any of their values will do.
    private @Nullable Reservation queuedForServer;
    private @Nullable Reservation queuedForReceiver;

    /** It has used a server in whose transaction another run has a part. */
    boolean hasSharedAServer;

    /** It has taken places in a bounded destination. */
    public boolean hasPlaces;

    /** Counts the run's rounds of calls on other threads, and names the last in which one was not joined. */
    public volatile int forkRounds;

    public volatile int lastFailedForkRound = -1;

    // Its run as PlainCommit sums it up.
    boolean isPlain;
    boolean hasOnlyCalled;
    int members = 1;
    int writers;
    long snapshot;

    @Nullable
    WriteSet writes;

    private boolean hasCommittedAlone;
    private boolean isSpare;
    private @Nullable Holding spareHoldings;

    GroupMember(Txn txn) {
        super(txn);
        Setbacks past = Setbacks.ifAny(txn.history);
        lentInVain = past == null ? 0 : past.lentInVain();
    }

    /** The run's descriptor, made on first use. */
    public static GroupMember of(Txn txn) {
        txn.ensureLive();
        if (txn.participant() instanceof GroupMember existing) {
            return existing;
        }
        StackProbe.require();
        Extras extras = txn.extras();
        GroupMember member = spareOf(extras);
        if (member != null && member.isSpare && txn.history == null) {
            member.reopen();
        } else {
            member = new GroupMember(txn);
        }
        extras.attach(member);
        return member;
    }

    private static @Nullable GroupMember spareOf(Extras extras) {
        return extras.spareParticipant == null ? null : (GroupMember) extras.spareParticipant.get();
    }

    @SuppressWarnings("ReferenceEquality") // it only spares a store
    private void reopen() {
        isSpare = false;
        hasCommittedAlone = false;
        if (settings != txn.settings) {
            settings = txn.settings;
        }
        state = State.RUNNING;
    }

    /** Something that an earlier run held under this descriptor, or null. */
    public @Nullable Holding takeSpareHolding() {
        Holding spare = spareHoldings;
        if (spare != null) {
            spareHoldings = spare.earlier;
        }
        return spare;
    }

    @Override
    protected void onReleased(Holding holding) {
        if (hasCommittedAlone && !isKnownToOthers) {
            holding.earlier = spareHoldings;
            spareHoldings = holding;
        }
    }

    @Override
    public void release() {
        super.release();
        // A run that has lost, slept or queued has a history or a reservation, and other marks of that.
        isSpare = hasCommittedAlone && !isKnownToOthers && txn.history == null && queuedForServer == null && !isBlind();
        if (!isSpare) {
            spareHoldings = null;
        } else if (spareOf(txn.extras()) != this) {
            txn.extras().spareParticipant = new WeakReference<>(this);
        }
    }

    /** Counts requests that a server has undone but their caller has not. The run commits only if there are none. */
    public void countOrphans(int change) {
        orphanedRequests += change;
    }

    @Override
    public boolean isEmptyHanded() {
        return super.isEmptyHanded() && !hasSharedAServer;
    }

    public void noteSharedServer() {
        hasSharedAServer = true;
        markBlind();
    }

    public void noteQueuedForServer(Reservation server) {
        queuedForServer = server;
    }

    public void noteQueuedForReceiver(Reservation turn) {
        queuedForReceiver = turn;
    }

    /** Has the thread make a wait once the run has committed. It comes after the hooks, which may be what ends it. */
    public void waitAfterHooks(Runnable wait) {
        if (afterHooks == null) {
            afterHooks = new ArrayList<>(1);
        }
        afterHooks.add(wait);
    }

    @Override
    public void afterHooks() {
        List<Runnable> waits = afterHooks;
        if (waits != null) {
            afterHooks = null;
            waits.forEach(Runnable::run);
        }
    }

    @Override
    public void commit() {
        if (orphanedRequests != 0) {
            throw txn.signal(RollbackCause.SELF_ROLLBACK);
        }
        PlainCommit.sumUp(this);
        hasCommittedAlone = PlainCommit.attemptAlone(this);
        if (!hasCommittedAlone) {
            Termination.commit(this);
            return;
        }
        wakeSleepers();
        if (settings.tally() != null || Flight.isOn()) {
            CollectiveCommit.report(this, List.of(this));
        }
    }

    @Override
    public void holdException() {
        Termination.holdException(this);
    }

    @Override
    public void planRerun(RollbackCause why) {
        boolean fell = state == State.ABORTED;
        Supplier<? extends RuntimeException> verdict = fell ? failure : null;
        if (verdict != null) { // its group was refused before this run had ended
            txn.history().excuseLoss();
            txn.history().beforeNextRun = () -> {
                throw verdict.get();
            };
        } else if (fell && defeat != null) {
            Comeback.afterDefeat(this, defeat);
        } else if (fell && blameless) {
            txn.history().excuseLoss();
        } else if (why == RollbackCause.CONFLICT || why == RollbackCause.PRIORITY || why == RollbackCause.DEADLOCK) {
            // A deadlock with no defeat ran through a database. The rerun then takes its servers before its connection.
            List<Reservation> reservations = new ArrayList<>(2);
            // A dependent that held a server from its start would only be rolled back by its senders' calls.
            if (queuedForServer != null && !(fell ? fellAsDependent : Dependencies.hasOpenDependency(this))) {
                addServers(reservations, queuedForServer);
            }
            if (queuedForReceiver != null) {
                reservations.add(0, queuedForReceiver);
            }
            if (!reservations.isEmpty()) {
                Comeback.afterConflict(txn, reservations);
            }
        }
    }

    /** In the order of the calls, so that the rerun takes them as those do who run for the first time. */
    private void addServers(List<Reservation> reservations, Reservation queuedFor) {
        for (Holding holding = holdings; holding != null; holding = holding.earlier) {
            Reservation held = holding.reservation();
            if (held != null) {
                reservations.add(held);
            }
        }
        Collections.reverse(reservations);
        reservations.add(queuedFor); // taking it twice does no harm
    }

    @Override
    public Deference deferenceTo(Participant older, Age ofOlder) {
        return Precedence.of(this, (Descriptor) older, ofOlder);
    }
}
