package io.transactors.internal.cell;

import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The reads and writes of one member of a group: a block, or a server's open transaction, or one request to it. */
public final class Workspace {
    public final ReadSet reads;
    public final WriteSet writes;

    /** For a request: the workspace of the code that made it. */
    public final @Nullable Workspace outer;

    /** Kept for the next request that this workspace's code makes. */
    public @Nullable Workspace inner;

    /** For a request: runs a hook in the same server's transaction after the request has returned. */
    public @Nullable Consumer<Runnable> reentry;

    public Workspace() {
        this(new ReadSet(), new WriteSet());
    }

    public Workspace(ReadSet reads, WriteSet writes) {
        this.reads = reads;
        this.writes = writes;
        this.outer = null;
    }

    public Workspace(Workspace outer) {
        this.reads = new ReadSet();
        this.writes = new WriteSet();
        this.outer = outer;
    }

    public void clear() {
        reads.clear();
        writes.clear();
        reentry = null;
    }
}
