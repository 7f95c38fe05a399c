package io.transactors.internal.cell;

import org.jspecify.annotations.Nullable;

/** A cell that keeps old versions. Runs change it only through pending updates. */
public abstract class VersionedCell extends Cell {
    protected VersionedCell(@Nullable Object value) {
        super(value, 0);
    }

    /** Called under the lock, once the commit is decided, before the contents are replaced. It must not throw or wait. */
    protected abstract void replacing(@Nullable Object oldValue, long oldBits, long oldVersion, long newVersion);
}
