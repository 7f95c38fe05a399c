package io.transactors.durable.internal.form;

/** Stored bytes that are no value of the declared type. */
public final class Unreadable extends Exception {
    private static final long serialVersionUID = 1L;

    private final boolean damaged;

    Unreadable(String reason, boolean damaged) {
        super(reason, null, false, false);
        this.damaged = damaged;
    }

    /** Whether they are not even JSON. Otherwise another version of the program may understand them. */
    public boolean isDamaged() {
        return damaged;
    }
}
