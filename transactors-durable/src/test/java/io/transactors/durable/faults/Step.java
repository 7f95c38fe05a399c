package io.transactors.durable.faults;

/**
 * One operation of a block. Each key holds a list, and each step has an entry of its own, which no other step writes.
 *
 * @param entry an even number; the next odd one belongs to the step too
 * @param argument what its kind says, or else 0
 */
record Step(Kind kind, int key, long entry, long argument) {
    enum Kind {
        READ,
        /** Reads the list, and appends to it. */
        APPEND,
        /** Sends a request whose handler appends. */
        SEND,
        /** As {@link #SEND}, and the handler sends the odd entry on to the key {@code argument}. */
        FORWARD,
        /** As {@link #SEND}, with a request and a field that only the new version knows. */
        STAMP,
        /** Sends a request whose handler appends and then throws, at every try. */
        POISON,
        /** Inserts the entry into a table of the user's. */
        ROW,
        /** Sets a timer whose handler appends, for {@code argument} milliseconds. */
        SCHEDULE,
        /** Cancels the timer with the entry {@code argument}, and does as {@link #APPEND}. */
        CANCEL,
        THROW;

        boolean appendsInBlock() {
            return this == APPEND || this == CANCEL;
        }

        boolean sends() {
            return this == SEND || this == FORWARD || this == STAMP;
        }
    }

    static Step parse(String text) {
        String[] fields = text.split(",", -1);
        return new Step(
                Kind.valueOf(fields[0]),
                Integer.parseInt(fields[1]),
                Long.parseLong(fields[2]),
                Long.parseLong(fields[3]));
    }

    @Override
    public String toString() {
        return kind + "," + key + "," + entry + "," + argument;
    }
}
