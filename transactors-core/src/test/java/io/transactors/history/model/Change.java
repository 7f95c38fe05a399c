package io.transactors.history.model;

/** The update {@code x -> factor * x + offset}. Stores, additions and order-sensitive updates all have this form. */
public record Change(long factor, long offset) {
    public static final Change NONE = new Change(1, 0);

    public static Change store(long value) {
        return new Change(0, value);
    }

    public static Change add(long amount) {
        return new Change(1, amount);
    }

    /** An update whose result shows in which order it and others were applied. */
    public static Change mix(long value) {
        return new Change(31, value);
    }

    public boolean isStore() {
        return factor == 0;
    }

    public long applyTo(long value) {
        return factor * value + offset;
    }

    public Change then(Change later) {
        return new Change(later.factor * factor, later.applyTo(offset));
    }

    @Override
    public String toString() {
        return isStore() ? "= " + offset : (factor == 1 ? "" : "* " + factor + " ") + "+ " + offset;
    }
}
