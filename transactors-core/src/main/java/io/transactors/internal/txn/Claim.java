package io.transactors.internal.txn;

import io.transactors.internal.cell.Cell;
import io.transactors.internal.cell.Watcher;
import io.transactors.internal.rerun.Age;
import java.util.HashSet;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The registration of a starved or eager run on the cells that it uses, to which younger writers give way. */
public final class Claim extends Watcher {
    final Age age;

    /** Until when younger writers give way at commit. */
    final long until;

    /** The cells that an eager block has written. */
    final @Nullable Set<Cell> written;

    /** Whether the run will take a database connection, and so may wait for a younger writer's rows. */
    volatile boolean needsDatabase;

    volatile @Nullable Participant participant;

    /** Set while the block waits for a message having sent none. */
    volatile boolean idle;

    private @Nullable Set<Age> waitedFor;
    private volatile boolean ousted;

    Claim(Age age, long until, boolean eager) {
        super(unparking(Thread.currentThread()));
        this.age = age;
        this.until = until;
        this.written = eager ? ConcurrentHashMap.newKeySet(2) : null;
    }

    /** Whether this run has not yet waited for {@code rival}. It remembers the age, so that it keeps no run alive. */
    synchronized boolean meetsFirstTime(Claim rival) {
        if (waitedFor == null) {
            waitedFor = new HashSet<>();
        }
        return waitedFor.add(rival.age);
    }

    /** Rolls the run back in favour of an older one. */
    void oust() {
        ousted = true;
        onNotice.run();
    }

    boolean isOusted() {
        return ousted;
    }

    /** Whether the run is still at work, so that waiting for it can be of use. */
    boolean isActive() {
        return !isReleased() && !idle && !ousted;
    }
}
