package io.transactors.internal.cell;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The cells that a transaction has read. It keeps no versions: a read is valid while the cell is within the snapshot. */
public class ReadSet {
    private static final int INITIAL_CAPACITY = 8;
    private static final int LARGEST_KEPT = 4096;
    private static final @Nullable Cell[] BLANK = new Cell[LARGEST_KEPT];

    /** Repeats are cheaper to keep than to find, until there are so many that a long loop could fill the heap. */
    private static final int DEDUPLICATE_FROM = 1 << 14;

    public @Nullable Cell[] cells = new Cell[INITIAL_CAPACITY];

    public int size;

    public final int size() {
        return size;
    }

    @SuppressWarnings("NullAway") // slots below size are filled
    public final Cell get(int index) {
        return cells[index];
    }

    public final void add(Cell cell) {
        if (size == cells.length) {
            makeRoom();
        }
        cells[size++] = cell;
    }

    public final void addAll(ReadSet other) {
        for (int i = 0; i < other.size; i++) {
            add(other.get(i));
        }
    }

    /**
     * A cell that has changed since {@code snapshot}; failing that, one that is locked and not in {@code held}, and so
     * may be about to change; or null if every read is still good.
     */
    public @Nullable final Cell firstDoubtful(long snapshot, @Nullable WriteSet held) {
        Cell locked = null;
        for (int i = 0; i < size; i++) {
            Cell cell = get(i);
            long word = cell.word;
            if ((word & ~Cells.LOCKED) > snapshot) {
                return cell;
            }
            if ((word & Cells.LOCKED) != 0 && (held == null || !held.contains(cell))) {
                locked = cell;
            }
        }
        return locked;
    }

    public final void clear() {
        if (size == 1) {
            cells[0] = null; // to set up a loop costs more than this
        } else if (size > 1) {
            dropAll();
        }
        size = 0;
    }

    private void dropAll() {
        if (cells.length > LARGEST_KEPT) {
            cells = new Cell[INITIAL_CAPACITY];
        } else if (size > INITIAL_CAPACITY) {
            System.arraycopy(BLANK, 0, cells, 0, size); // one collector barrier for all, where a loop has one for each
        } else {
            Arrays.fill(cells, 0, size, null);
        }
    }

    private void makeRoom() {
        if (size < DEDUPLICATE_FROM) {
            cells = Arrays.copyOf(cells, size * 2);
            return;
        }
        @Nullable Cell[] seen = new Cell[size * 2];
        @Nullable Cell[] distinct = new Cell[size];
        int count = 0;
        for (int i = 0; i < size; i++) {
            Cell cell = get(i);
            int slot = cell.hash & (seen.length - 1);
            while (seen[slot] != null && seen[slot] != cell) {
                slot = (slot + 1) & (seen.length - 1);
            }
            if (seen[slot] == null) {
                seen[slot] = cell;
                distinct[count++] = cell;
            }
        }
        cells = count > size / 2 ? Arrays.copyOf(distinct, size * 2) : distinct;
        size = count;
    }
}
