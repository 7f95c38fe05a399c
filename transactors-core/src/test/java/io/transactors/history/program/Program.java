package io.transactors.history.program;

import io.transactors.history.model.Limits;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Blocks for each of some threads. Server {@code s} keeps its state in cell {@code s}.
 *
 * @param capacities the bounds of those mailboxes that have one
 */
public record Program(
        List<CellType> cells,
        int servers,
        Map<Integer, Integer> capacities,
        boolean prefersVirtualThreads,
        Limits limits,
        List<List<Block>> threads) {
    public static final int NOBODY = -1;

    /** The number of the mailbox that holds a server's one-way requests. Other mailboxes' numbers are not negative. */
    public static int mailboxOfServer(int server) {
        return NOBODY - 1 - server;
    }

    static int serverOfMailbox(int mailbox) {
        return NOBODY - 1 - mailbox;
    }

    public enum CellType {
        REF,
        LONG,
        COUNTER,
        MERGEABLE,
        /** A key of a {@code TMap}. It can only be read and stored. */
        MAP_ENTRY
    }

    public enum Form {
        ORDINARY,
        EAGER,
        EVENTUALLY,
        /** One operation outside any block. */
        BARE
    }

    /**
     * A thread attempts a block until it commits. Only the first attempt has the timeout or fails on purpose.
     *
     * @param interrupts the thread to interrupt before the first attempt, or {@link #NOBODY}
     */
    public record Block(Form form, @Nullable Duration timeout, int interrupts, List<Op> ops) {}
}
