package io.transactors.history.program;

import io.transactors.history.model.Change;
import java.util.List;

/** Where operations run: in one run of a block, or in one request's handler. */
public record Frame(World world, Trace trace, int thread, boolean firstAttempt) {
    void run(List<Op> ops) {
        for (Op op : ops) {
            op.run(this);
        }
    }

    long read(int cell) {
        long value = world.cells.get(cell).reader().getAsLong();
        trace.read(cell, value);
        return value;
    }

    /** Reads the cell and stores a fresh value, which it returns. */
    long update(int cell) {
        read(cell);
        long value = trace.freshValue();
        write(cell, Change.store(value));
        return value;
    }

    void write(int cell, Change change) {
        world.cells.get(cell).writer().accept(change);
        trace.write(cell, change);
    }
}
