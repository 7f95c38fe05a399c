package io.transactors.bench.engine;

import java.util.Arrays;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** One thread's read set, write set and snapshot in the plain TL2. */
final class Tl2Transaction {
    /** Ends a run. It has no stack trace, so throwing it is cheap. */
    static final class Conflict extends RuntimeException {
        private static final long serialVersionUID = 1;

        private Conflict() {
            super(null, null, false, false);
        }
    }

    /** A buffered write. Entries are reused, so a write stores one reference and allocates nothing. */
    static final class Write {
        Tl2Cell cell = NO_CELL;
        int slot;
        long bits;

        @Nullable
        Object value;
    }

    @SuppressWarnings("StaticAssignmentOfThrowable") // it carries no state
    private static final Conflict CONFLICT = new Conflict();

    private static final Tl2Cell NO_CELL = new Tl2Cell.Word();
    private static final AtomicLong CLOCK = new AtomicLong();
    private static final long TICK = 2;
    private static final int INITIAL_CAPACITY = 16;
    private static final int SLOTS_FOR_EACH_WRITE = 4;

    private boolean running;
    private long snapshot;
    private Tl2Cell[] reads = new Tl2Cell[INITIAL_CAPACITY];
    private int readCount;
    private Write[] writes = new Write[0];
    private int writeCount;

    /** One bit for each written cell's hash: most reads need not search the write set. */
    private long filter;

    /** An open-addressed table of positions in {@link #writes}, each plus one. */
    private int[] index = new int[0];

    Tl2Transaction() {
        growWrites();
    }

    void begin() {
        running = true;
        snapshot = CLOCK.get();
    }

    long readBits(Tl2Cell.Word cell) {
        Write own = find(cell);
        if (own != null) {
            return own.bits;
        }
        long before = cell.word;
        long bits = cell.bits;
        record(cell, before);
        return bits;
    }

    @Nullable
    Object readValue(Tl2Cell.Ref cell) {
        Write own = find(cell);
        if (own != null) {
            return own.value;
        }
        long before = cell.word;
        Object value = cell.value;
        record(cell, before);
        return value;
    }

    private void record(Tl2Cell cell, long before) {
        if (!running) {
            return;
        }
        if (before > snapshot || (before & Tl2Cell.LOCKED) != 0 || cell.word != before) {
            throw CONFLICT;
        }
        if (readCount == reads.length) {
            reads = Arrays.copyOf(reads, 2 * readCount);
        }
        reads[readCount++] = cell;
    }

    private @Nullable Write find(Tl2Cell cell) {
        if ((filter & (1L << cell.hash)) == 0) {
            return null;
        }
        int position = index[slotOf(cell)];
        return position == 0 ? null : writes[position - 1];
    }

    /** The slot that holds the cell, or the free one where it belongs. The filter has used the hash's low bits. */
    private int slotOf(Tl2Cell cell) {
        int mask = index.length - 1;
        int slot = (cell.hash >>> 6) & mask;
        while (index[slot] != 0 && writes[index[slot] - 1].cell != cell) {
            slot = (slot + 1) & mask;
        }
        return slot;
    }

    Write open(Tl2Cell cell) {
        if (writeCount == writes.length) {
            growWrites();
        }
        int slot = slotOf(cell);
        if (index[slot] != 0) {
            return writes[index[slot] - 1];
        }
        Write write = writes[writeCount++];
        write.cell = cell;
        write.slot = slot;
        index[slot] = writeCount;
        filter |= 1L << cell.hash;
        return write;
    }

    private void growWrites() {
        writes = Arrays.copyOf(writes, Math.max(INITIAL_CAPACITY, 2 * writeCount));
        index = new int[SLOTS_FOR_EACH_WRITE * writes.length];
        for (int i = 0; i < writeCount; i++) {
            writes[i].slot = slotOf(writes[i].cell);
            index[writes[i].slot] = i + 1;
        }
        for (int i = writeCount; i < writes.length; i++) {
            writes[i] = new Write();
        }
    }

    boolean commit() {
        if (writeCount == 0) {
            return true; // every read was checked against the snapshot
        }
        for (int locked = 0; locked < writeCount; locked++) {
            if (!writes[locked].cell.tryLock()) {
                unlock(locked);
                return false;
            }
        }
        long version = CLOCK.addAndGet(TICK);
        // If nobody else has committed since the snapshot, no read can be stale.
        if (version != snapshot + TICK && !readsAreValid()) {
            unlock(writeCount);
            return false;
        }
        for (int i = 0; i < writeCount; i++) {
            Write write = writes[i];
            write.cell.publish(write.bits, write.value, version);
        }
        return true;
    }

    private boolean readsAreValid() {
        for (int i = 0; i < readCount; i++) {
            long word = reads[i].word;
            if ((word & ~Tl2Cell.LOCKED) > snapshot || ((word & Tl2Cell.LOCKED) != 0 && find(reads[i]) == null)) {
                return false;
            }
        }
        return true;
    }

    private void unlock(int count) {
        for (int i = 0; i < count; i++) {
            writes[i].cell.unlock();
        }
    }

    void end() {
        for (int i = 0; i < writeCount; i++) {
            index[writes[i].slot] = 0;
        }
        running = false;
        readCount = 0;
        writeCount = 0;
        filter = 0;
    }
}
