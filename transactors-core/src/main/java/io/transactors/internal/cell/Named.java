package io.transactors.internal.cell;

/** A cell with a name. Few have one, so the others have no field for it. */
public interface Named {
    String name();
}
