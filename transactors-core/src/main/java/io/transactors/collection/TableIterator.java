package io.transactors.collection;

import io.transactors.internal.cell.Cells;
import io.transactors.internal.txn.Txn;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** Walks a map: a copy of what the block sees, or outside a block the committed contents as they go by. */
final class TableIterator<E> implements Iterator<E> {
    private final KeyTable table;
    private final BiFunction<Object, Object, E> element;
    private final Iterator<KeyCell> cells;

    /** The values that go with {@link #cells}; null outside a block. */
    private final @Nullable Iterator<Object> copiedValues;

    private @Nullable Object nextKey;
    private @Nullable Object nextValue;
    private @Nullable Object lastKey;

    /** Without {@code needsValues}, a block reads no value and {@code element} must ignore its second argument. */
    TableIterator(KeyTable table, boolean needsValues, BiFunction<Object, Object, E> element) {
        this.table = table;
        this.element = element;
        Txn txn = Txn.current();
        if (txn == null) {
            cells = table.indexedCells().iterator();
            copiedValues = null;
        } else {
            List<KeyCell> present = table.presentCells(txn);
            List<Object> values = new ArrayList<>(present.size());
            for (KeyCell cell : present) {
                values.add(needsValues ? txn.read(cell) : cell);
            }
            cells = present.iterator();
            copiedValues = values.iterator();
        }
    }

    @Override
    public boolean hasNext() {
        while (nextValue == null && cells.hasNext()) {
            KeyCell cell = cells.next();
            nextValue = copiedValues == null ? Cells.committedValue(cell) : copiedValues.next();
            nextKey = cell.key;
        }
        return nextValue != null;
    }

    @Override
    public E next() {
        if (!hasNext() || nextKey == null || nextValue == null) {
            throw new NoSuchElementException();
        }
        E result = element.apply(nextKey, nextValue);
        lastKey = nextKey;
        nextValue = null;
        return result;
    }

    @Override
    public void remove() {
        if (lastKey == null) {
            throw new IllegalStateException("Call next() before each remove()");
        }
        table.set(lastKey, null);
        lastKey = null;
    }
}
