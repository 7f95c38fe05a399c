package io.transactors.internal.server;

import org.jspecify.annotations.Nullable;

/** A place in a server's queue. Places are linked to each other, so that leaving costs the same anywhere in a line. */
abstract class Place {
    /** Places in the order of their turns. Guarded by the server's admission. */
    static final class Line {
        @Nullable
        Place first;

        int length;

        private @Nullable Place last;

        void addLast(Place place) {
            link(last, place, null);
        }

        void addFirst(Place place) {
            link(null, place, first);
        }

        private void link(@Nullable Place before, Place place, @Nullable Place after) {
            place.line = this;
            length++;
            join(before, place);
            join(place, after);
        }

        private void join(@Nullable Place before, @Nullable Place after) {
            if (before == null) {
                first = after;
            } else {
                before.next = after;
            }
            if (after == null) {
                last = before;
            } else {
                after.previous = before;
            }
        }
    }

    @Nullable
    Place next;

    private @Nullable Place previous;
    private @Nullable Line line;

    /** Tells its owner that the server may be free for it. Called under the admission's monitor. */
    abstract void wake();

    /** Returns whether it was in a line. */
    final boolean leaveLine() {
        if (line == null) {
            return false;
        }
        line.join(previous, next);
        line.length--;
        line = null;
        previous = null;
        next = null;
        return true;
    }
}
