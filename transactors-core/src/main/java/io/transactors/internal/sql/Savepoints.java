package io.transactors.internal.sql;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Savepoint;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * The connection's SQL savepoints. Each starts a stretch of statements that ran in one of the run's savepoints. Any
 * thread may mark a stretch as undone or kept; the rest needs the {@link Lease}'s lock.
 */
final class Savepoints {
    /** Consecutive statements that share a fate. */
    static final class Stretch {
        /** The innermost savepoint of the run that is still open around it, or null if there is none. */
        private volatile @Nullable Object scope;

        private volatile boolean undone;
        private @Nullable Savepoint start;

        Stretch(Object scope) {
            this.scope = scope;
        }
    }

    private final Connection connection;

    /** About as deep as the run's nesting, since a stretch is joined to the one before it once they share a fate. */
    private final List<Stretch> stack = new CopyOnWriteArrayList<>();

    /** Counts the calls of {@link #markUndone}, so that the stack is searched only after one. */
    private final AtomicInteger marks = new AtomicInteger();

    private volatile int marksSeen;
    private boolean entangled;

    Savepoints(Connection connection) {
        this.connection = connection;
    }

    void markUndone(Stretch stretch) {
        stretch.undone = true;
        marks.incrementAndGet();
    }

    void markKept(Object scope, @Nullable Object outer) {
        for (Stretch stretch : stack) {
            if (stretch.scope == scope) {
                stretch.scope = outer;
            }
        }
    }

    boolean isBehind() {
        return marks.get() != marksSeen;
    }

    /** Gives up on the marks so far, once the transaction as a whole is lost. */
    void ignoreMarks() {
        marksSeen = marks.get();
    }

    boolean continues(Object scope) {
        return !stack.isEmpty() && stack.get(stack.size() - 1).scope == scope;
    }

    void begin(Stretch stretch) throws SQLException {
        stretch.start = connection.setSavepoint();
        stack.add(stretch);
        if (stretch.undone) {
            marks.incrementAndGet(); // its mark may have been seen before it was on the stack
        }
    }

    /**
     * Releases the savepoints that nothing can return to any more. PostgreSQL keeps a lock for each that has written.
     *
     * @param all whether the next statement is outside all of the run's savepoints
     * @param mayBeGone whether DDL may have ended them already
     */
    void releaseFinished(boolean all, boolean mayBeGone) throws SQLException {
        int kept = all ? 0 : stack.size();
        while (kept > 0 && sharesFateWithEarlier(kept - 1)) {
            kept--;
        }
        if (kept < stack.size()) {
            try {
                connection.releaseSavepoint(stack.get(kept).start);
            } catch (SQLException failure) {
                if (!mayBeGone) {
                    throw failure;
                }
            }
            stack.subList(kept, stack.size()).clear();
        }
    }

    private boolean sharesFateWithEarlier(int index) {
        Object scope = stack.get(index).scope;
        return scope == null || (index > 0 && stack.get(index - 1).scope == scope);
    }

    /** Rolls back the undone stretches that no live one follows. Returns whether there were any. */
    boolean rollBackUndone() throws SQLException {
        if (!isBehind()) {
            return false;
        }
        ignoreMarks();
        Savepoint target = null;
        while (!stack.isEmpty() && stack.get(stack.size() - 1).undone) {
            target = stack.remove(stack.size() - 1).start;
        }
        entangled = stack.stream().anyMatch(stretch -> stretch.undone);
        if (target == null) {
            return false;
        }
        connection.rollback(target);
        connection.releaseSavepoint(target);
        return true;
    }

    /** Whether undone statements lie beneath live ones. Only parallel calls interleave like that. */
    boolean isEntangled() {
        return entangled;
    }
}
