package io.transactors.internal.graph;

/**
 * Remembers which runs are known to depend on each other, as a union-find forest, so that thousands of them can call one
 * server without a search for each call. They all finish at once, so no path leads through a finished one. Used under the
 * group lock.
 */
final class Fellows {
    private Fellows() {}

    static boolean areKnown(Descriptor first, Descriptor second) {
        return rootOf(first) == rootOf(second);
    }

    static void unite(Descriptor known, Descriptor newcomer) {
        Descriptor root = rootOf(known);
        Descriptor other = rootOf(newcomer);
        if (other != root) {
            other.fellow = root;
        }
    }

    private static Descriptor rootOf(Descriptor start) {
        Descriptor root = start;
        while (root.fellow != null) {
            root = root.fellow;
        }
        for (Descriptor node = start; node != null && node != root; ) {
            Descriptor next = node.fellow;
            node.fellow = root;
            node = next;
        }
        return root;
    }
}
