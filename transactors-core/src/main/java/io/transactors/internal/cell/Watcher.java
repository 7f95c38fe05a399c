package io.transactors.internal.cell;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.locks.LockSupport;

/**
 * A registration on cells. It is told when a commit changes one of them, which serves a sleep in {@code retry}, any
 * other long wait, and an eager block.
 */
public class Watcher {
    protected final Runnable onNotice;

    @SuppressWarnings("this-escape") // it is only stored
    private final Watcher[] alone = {this};

    private final List<Cell> cells = new ArrayList<>();

    /** Whether it stands for a sleep that has no thread, and so takes more than an unpark to tell. Set before use. */
    public boolean isAlarm;

    private volatile boolean noticed;
    private volatile boolean released;

    public Watcher(Runnable onNotice) {
        this.onNotice = onNotice;
    }

    public static Runnable unparking(Thread thread) {
        return () -> LockSupport.unpark(thread);
    }

    /** Synchronized because the forks of a run share its watcher. */
    public synchronized void watch(Cell cell) {
        while (!released) {
            Watcher[] present = cell.watchers;
            if (present != null && indexIn(present) >= 0) {
                return;
            }
            Watcher[] next = alone;
            if (present != null) {
                next = Arrays.copyOf(present, present.length + 1);
                next[present.length] = this;
            }
            cells.add(cell); // first, so that a failure in between leaves nothing registered
            if (Cells.replaceWatchers(cell, present, next)) {
                return;
            }
        }
    }

    public void watchAll(ReadSet reads) {
        for (int i = 0; i < reads.size(); i++) {
            watch(reads.get(i));
        }
    }

    public synchronized void release() {
        released = true;
        for (Cell cell : cells) {
            leave(cell);
        }
        cells.clear();
    }

    private void leave(Cell cell) {
        while (true) {
            Watcher[] present = cell.watchers;
            int index = present == null ? -1 : indexIn(present);
            if (present == null || index < 0) {
                return;
            }
            Watcher[] next = null;
            if (present.length > 1) {
                next = Arrays.copyOf(present, present.length - 1);
                System.arraycopy(present, index + 1, next, index, next.length - index);
            }
            if (Cells.replaceWatchers(cell, present, next)) {
                return;
            }
        }
    }

    private int indexIn(Watcher[] watchers) {
        for (int i = 0; i < watchers.length; i++) {
            if (watchers[i] == this) {
                return i;
            }
        }
        return -1;
    }

    public void notice() {
        if (!noticed) {
            noticed = true;
            onNotice.run();
        }
    }

    /** Whether a commit has changed a watched cell since the last call. Check the cells after it, not before. */
    public boolean takeNotice() {
        if (!noticed) {
            return false;
        }
        noticed = false;
        return true;
    }

    protected final boolean isReleased() {
        return released;
    }
}
