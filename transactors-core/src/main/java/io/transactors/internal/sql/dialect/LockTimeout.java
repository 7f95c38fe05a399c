package io.transactors.internal.sql.dialect;

import java.sql.SQLException;

/** A connection's limit on waiting for a lock. It is lowered for a block that has less time, and put back afterwards. */
final class LockTimeout {
    private final Dialect dialect;
    private final String query;
    private final String assignment;
    private final long toleratedMillis;
    private long original = -1;
    private long current;

    /** The limit is left alone while it overshoots by no more than {@code toleratedMillis}. */
    LockTimeout(Dialect dialect, String query, String assignment, long toleratedMillis) {
        this.dialect = dialect;
        this.query = query;
        this.assignment = assignment;
        this.toleratedMillis = toleratedMillis;
    }

    void limitTo(long millis) throws SQLException {
        if (original < 0) {
            if (millis == Long.MAX_VALUE) {
                return;
            }
            original = Long.parseLong(dialect.ask(query));
            current = original;
        }
        long wanted = Math.min(original, millis);
        if (current < wanted || current - wanted > toleratedMillis) {
            current = wanted; // first, so that it is put back even if this fails
            dialect.run(assignment + wanted);
        }
    }

    void restore() throws SQLException {
        limitTo(Long.MAX_VALUE);
    }
}
