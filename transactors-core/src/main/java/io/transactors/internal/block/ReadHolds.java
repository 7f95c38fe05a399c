package io.transactors.internal.block;

import io.transactors.internal.cell.Cell;
import io.transactors.internal.cell.Cells;
import io.transactors.internal.cell.Watcher;
import io.transactors.internal.cell.WriteSet;
import io.transactors.internal.support.StackProbe;
import io.transactors.internal.txn.Txn;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Keeps the cells that a group only read from changing while its resources decide, so that its reads and its rows belong
 * to one moment. Holds are shared and stop no reader.
 *
 * <p>A holder registers and then validates, which looks for locks; a writer locks and then looks for holds. So one of the
 * two sees the other. A holder waits for nothing in memory, and so is on no cycle there.
 */
final class ReadHolds {
    private static final class Hold extends Watcher {
        Hold() {
            super(() -> {});
        }
    }

    /** Keeps new holders out, since holds that overlap could otherwise keep a writer waiting for ever. */
    private static final class WaitingWriter extends Watcher {
        WaitingWriter() {
            super(() -> {});
        }
    }

    private @Nullable Hold hold;
    private @Nullable WaitingWriter waitingWriter;
    private @Nullable Cell wanted;

    static boolean isHeld(Cell cell) {
        return hasOther(cell, Hold.class, null);
    }

    /** Whether a writer other than this commit waits for the cell's holders. */
    boolean isWanted(Cell cell) {
        return hasOther(cell, WaitingWriter.class, waitingWriter);
    }

    private static boolean hasOther(Cell cell, Class<? extends Watcher> kind, @Nullable Watcher own) {
        Watcher[] watchers = Cells.watchers(cell);
        for (int i = 0; watchers != null && i < watchers.length; i++) {
            if (watchers[i] != own && kind.isInstance(watchers[i])) {
                return true;
            }
        }
        return false;
    }

    /** Holds what {@code members} have read and will not write. Returns a cell whose writer goes first, or null. */
    @Nullable
    Cell take(List<Txn> members, WriteSet writes) {
        Hold taken = new Hold();
        hold = taken;
        wanted = null;
        for (Txn member : members) {
            member.forEachReadSet(reads -> {
                for (int i = 0; wanted == null && i < reads.size(); i++) {
                    Cell cell = reads.get(i);
                    if (writes.contains(cell)) {
                        continue;
                    }
                    if (isWanted(cell)) {
                        wanted = cell;
                    } else {
                        taken.watch(cell);
                    }
                }
            });
        }
        return wanted;
    }

    /** Until {@link #release}, nobody takes a new hold on a cell of {@code writes}. */
    void queueToWrite(WriteSet writes) {
        releaseHold();
        if (waitingWriter == null) {
            StackProbe.require();
            waitingWriter = new WaitingWriter();
            for (int i = 0; i < writes.size; i++) {
                waitingWriter.watch(writes.cellAt(i));
            }
        }
    }

    void release() {
        releaseHold();
        if (waitingWriter != null) {
            waitingWriter.release();
            waitingWriter = null;
        }
    }

    private void releaseHold() {
        if (hold != null) {
            hold.release();
            hold = null;
        }
    }
}
