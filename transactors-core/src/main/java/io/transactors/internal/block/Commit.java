package io.transactors.internal.block;

import io.transactors.internal.cell.Cell;
import io.transactors.internal.cell.Cells;
import io.transactors.internal.cell.Clock;
import io.transactors.internal.cell.PendingUpdate;
import io.transactors.internal.cell.Publication;
import io.transactors.internal.cell.Watcher;
import io.transactors.internal.cell.Write;
import io.transactors.internal.cell.WriteSet;
import io.transactors.internal.rerun.RollbackCause;
import io.transactors.internal.support.StackProbe;
import io.transactors.internal.txn.Claim;
import io.transactors.internal.txn.Claims;
import io.transactors.internal.txn.Commutes;
import io.transactors.internal.txn.ForkState;
import io.transactors.internal.txn.Txn;
import io.transactors.internal.txn.Validation;
import io.transactors.internal.txn.Wait;
import io.transactors.stm.Resource;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Commits one write set for one run or for a whole group: lock, validate, decide, publish. */
public final class Commit {
    private static final int ROUNDS_THAT_ARE_NO_WAIT = 16;

    private final Txn leader;
    private final List<Txn> members;
    private final WriteSet writes;
    private final List<Resource> resources = new ArrayList<>(0);
    private @Nullable Claim claimant;
    private @Nullable ReadHolds holds;
    private boolean metHold;
    private @Nullable Txn culpable;
    private boolean decided;

    /** A commit that {@code leader}'s thread carries out while the other members wait. */
    public Commit(Txn leader, List<Txn> members, WriteSet writes) {
        this.leader = leader;
        this.members = members;
        this.writes = writes;
    }

    /** After {@link #run} has thrown: the one member whose own code threw, if that is what happened. */
    public @Nullable Txn culpable() {
        return culpable;
    }

    /** Whether the writes are, or are being, published. */
    public boolean isDecided() {
        return decided;
    }

    /** Commits, or throws having published nothing. */
    public void run() {
        for (Txn member : members) {
            Resources.collect(member, resources);
        }
        try {
            int round = 0;
            for (Cell obstacle = attempt(); obstacle != null; obstacle = attempt()) {
                await(obstacle, ++round > ROUNDS_THAT_ARE_NO_WAIT);
                claimant = null;
            }
            notifyWatchers();
        } catch (RuntimeException refusal) {
            if (!decided) {
                Txn thrower = culpable;
                culpable = null; // a rerun is nobody's exception
                Resources.confirmRefusal(leader, resources, refusal);
                culpable = thrower;
            }
            throw refusal;
        } finally {
            if (holds != null) {
                holds.release();
            }
            if (decided) {
                Resources.commitPrepared(leader, resources);
            }
        }
    }

    /** All locks and holds are released here, so that waiting cannot deadlock. */
    private void await(Cell cell, boolean lasting) {
        if (metHold) {
            metHold = false;
            holds().queueToWrite(writes);
            awaitWhile(cell, lasting, () -> ReadHolds.isHeld(cell));
            return;
        }
        ReadHolds own = holds;
        if (own != null) {
            own.release();
        }
        if (claimant != null) {
            Claims.giveWay(leader, members, claimant, cell, () -> ensureAllWilling(cell, 0));
        } else {
            boolean wouldHold = !resources.isEmpty() && own != null && !writes.contains(cell);
            awaitWhile(
                    cell,
                    lasting,
                    () -> (Cells.word(cell) & Cells.LOCKED) != 0 || (wouldHold && holds().isWanted(cell)));
        }
    }

    private ReadHolds holds() {
        if (holds == null) {
            holds = new ReadHolds();
        }
        return holds;
    }

    private void awaitWhile(Cell cell, boolean lasting, BooleanSupplier taken) {
        for (int spins = ThreadLocalRandom.current().nextInt(8); spins > 0; spins--) {
            Thread.onSpinWait(); // keeps two commits that lock in opposite orders out of step
        }
        try (Wait wait = new Wait(leader, cell)) {
            if (lasting) { // many short locks add up to a wait, though none outlasts the spin
                ensureAllWilling(cell, 0);
                wait.ensureMayWait();
            }
            while (taken.getAsBoolean()) {
                if (!wait.spin()) {
                    ensureAllWilling(cell, wait.elapsed());
                    wait.nap();
                }
            }
        }
    }

    private void ensureAllWilling(Cell cell, long waited) {
        for (Txn member : members) {
            if (member.doom() != null) {
                throw leader.signal(RollbackCause.DEPENDENCY);
            }
            ForkState.Connected connected = member.connected();
            if (connected != null && connected.mustLetGo(member, cell, waited)) {
                throw leader.signal(RollbackCause.DEADLOCK);
            }
        }
    }

    /** Returns null if it committed, or else the cell to wait for. */
    private @Nullable Cell attempt() {
        Write[] entries = writes.entries;
        int locked = 0;
        long version = 0;
        try {
            for (; locked < writes.size; locked++) {
                if (!Publication.tryLock(entries[locked])) {
                    return entries[locked].cell;
                }
            }
            Cell obstacle = firstClaimed();
            if (obstacle == null && !resources.isEmpty()) {
                obstacle = holds().take(members, writes);
            }
            if (obstacle != null) {
                return obstacle;
            }
            // Always before validating: a plain commit that finds the clock unmoved does not look for locks.
            long next = locked > 0 ? Clock.tick() : 0;
            obstacle = firstDoubtful();
            if (obstacle != null) {
                return obstacle;
            }
            computeContents();
            if (!resources.isEmpty()) {
                seal();
                Resources.decide(leader, resources);
                // A block that read the old rows has a snapshot older than this, and cannot go on to read the new
                // memory.
                next = Clock.tick();
            }
            version = next;
            decided = true;
            Publication.keepOldVersions(writes, version);
            for (; locked > 0; locked--) {
                Publication.release(entries[locked - 1], version);
            }
        } catch (VirtualMachineError exhausted) {
            if (!decided) {
                throw exhausted;
            }
        } finally {
            leader.sealed = false;
            Publication.releaseRest(entries, locked, version); // the run has probed its stack for this
        }
        return null;
    }

    private @Nullable Cell firstClaimed() {
        boolean hasRoomToWake = false;
        for (int i = 0; i < writes.size; i++) {
            Cell cell = writes.cellAt(i);
            Watcher[] watchers = Cells.watchers(cell);
            if (watchers != null && !writes.changesNothingAt(i)) {
                claimant = Claims.olderClaimant(members, watchers);
                metHold = claimant == null && ReadHolds.isHeld(cell);
                if (claimant != null || metHold) {
                    return cell;
                }
                if (!hasRoomToWake && hasAlarm(watchers)) {
                    StackProbe.requireAmple(); // it may mean starting a thread
                    hasRoomToWake = true;
                }
            }
        }
        return null;
    }

    private static boolean hasAlarm(Watcher[] watchers) {
        for (Watcher watcher : watchers) {
            if (watcher.isAlarm) {
                return true;
            }
        }
        return false;
    }

    private @Nullable Cell firstDoubtful() {
        for (int i = 0; i < members.size(); i++) {
            Txn member = members.get(i);
            Cell cell = Validation.firstDoubtfulOwn(member, writes);
            if (cell != null) {
                if (Validation.isNewer(cell, member.snapshot)) {
                    member.extras().culprit = cell;
                    throw leader.conflictOn(cell);
                }
                return cell;
            }
        }
        return null;
    }

    /** Runs the pending updates on the locked cells. Nothing after this sends the commit round again. */
    private void computeContents() {
        for (int i = 0; i < writes.size; i++) {
            Write entry = writes.entries[i];
            if (entry.pending != null) {
                applyPending(entry, entry.pending);
            }
            entry.changes = entry.value != Cells.value(entry.cell) || entry.bits != Cells.bits(entry.cell);
        }
    }

    private void applyPending(Write entry, PendingUpdate pending) {
        seal();
        if (!entry.assigned) {
            entry.value = Cells.value(entry.cell);
            entry.bits = Cells.bits(entry.cell);
        }
        for (PendingUpdate node : pending.oldestFirst()) {
            try {
                Commutes.apply(node.update, entry);
            } catch (Throwable failure) {
                for (Txn member : members) {
                    culpable = node.author != null && member.history == node.author ? member : culpable;
                }
                throw failure;
            }
        }
    }

    private void seal() {
        leader.sealed = true;
        leader.budget = 0;
    }

    /**
     * A watcher registers and then checks the cell's word; a commit locks the word and then reads the watchers. All four
     * are volatile, so one of the two sees the other. A watcher that sees the lock cannot count on being told, and keeps
     * looking until it is gone.
     */
    private void notifyWatchers() {
        for (int i = 0; i < writes.size; i++) {
            Watcher[] watchers = Cells.watchers(writes.cellAt(i));
            if (watchers != null && writes.entries[i].changes) {
                for (Watcher watcher : watchers) {
                    watcher.notice();
                }
            }
        }
    }
}
