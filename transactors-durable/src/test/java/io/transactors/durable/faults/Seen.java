package io.transactors.durable.faults;

import java.util.List;

/** What a step read: enough of a list to tell whether it is the start of the final one. */
record Seen(int length, int hash) {
    static Seen of(List<Long> entries) {
        return new Seen(entries.size(), entries.hashCode());
    }

    static Seen parse(String text) {
        int colon = text.indexOf(':');
        return new Seen(Integer.parseInt(text.substring(0, colon)), Integer.parseInt(text.substring(colon + 1)));
    }

    @Override
    public String toString() {
        return length + ":" + hash;
    }
}
