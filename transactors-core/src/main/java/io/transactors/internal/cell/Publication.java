package io.transactors.internal.cell;

/** The steps of a commit that touch the written cells. */
public final class Publication {
    /** The reads of those who commit. */
    public interface Reads {
        /** Whether all still hold at {@code version}, the commit's own tick. {@code held} is locked by that commit. */
        boolean holdAt(long version, WriteSet held);
    }

    private Publication() {}

    /**
     * The usual commit: none of users' code to run, and nobody else at the cells. It neither waits nor allocates. Returns
     * false, having changed nothing, if the general commit is needed.
     */
    public static boolean tryPlain(WriteSet writes, Reads reads) {
        Write[] entries = writes.entries;
        int locked = 0;
        long version = 0;
        try {
            boolean hasUpdates = false;
            while (locked < writes.size) {
                Write entry = entries[locked];
                if (!tryLock(entry)) {
                    writes.metHarmlessLock = entry.pending != null;
                    return false;
                }
                locked++;
                Cell cell = entry.cell;
                if (entry.pending != null) {
                    if (entry.assigned || !entry.pending.isArithmetic()) {
                        return false;
                    }
                    entry.value = cell.value;
                    entry.bits = entry.pending.update.applyToBits(cell.bits);
                    hasUpdates = true;
                }
                entry.changes = entry.value != cell.value || entry.bits != cell.bits;
                if (cell.watchers != null) {
                    return false;
                }
            }
            long next = Clock.tick();
            if (!reads.holdAt(next, writes)) {
                return false;
            }
            version = next; // the linearization point was the tick
            if (hasUpdates) {
                keepOldVersions(writes, version);
            }
            for (; locked > 0; locked--) {
                release(entries[locked - 1], version);
            }
            return true;
        } catch (VirtualMachineError exhausted) {
            if (version == 0) {
                throw exhausted;
            }
            return true;
        } finally {
            // As releaseRest. A plain block has not probed its stack, so there may be no room even for that call.
            for (; locked > 0; locked--) {
                Write entry = entries[locked - 1];
                boolean publish = version != 0 && entry.changes;
                if (publish) {
                    entry.cell.value = entry.value;
                    entry.cell.bits = entry.bits;
                }
                entry.cell.word = publish ? version : entry.unlockedWord;
            }
        }
    }

    public static boolean tryLock(Write entry) {
        long word = entry.cell.word;
        entry.unlockedWord = word;
        return (word & Cells.LOCKED) == 0 && Cells.tryLock(entry.cell, word);
    }

    public static void keepOldVersions(WriteSet writes, long version) {
        for (int i = 0; i < writes.size; i++) {
            Write entry = writes.entries[i];
            if (entry.changes && entry.cell instanceof VersionedCell cell) {
                cell.replacing(cell.value, cell.bits, entry.unlockedWord, version);
            }
        }
    }

    public static void release(Write entry, long version) {
        if (entry.changes) {
            Cells.publish(entry.cell, entry.value, entry.bits, version);
        } else {
            Cells.unlock(entry.cell, entry.unlockedWord);
        }
    }

    /** Unlocks the first entries, and publishes them unless {@code version} is zero. It makes no call that could fail. */
    public static void releaseRest(Write[] entries, int locked, long version) {
        for (int i = locked - 1; i >= 0; i--) {
            Write entry = entries[i];
            boolean publish = version != 0 && entry.changes;
            if (publish) {
                entry.cell.value = entry.value;
                entry.cell.bits = entry.bits;
            }
            entry.cell.word = publish ? version : entry.unlockedWord;
        }
    }
}
