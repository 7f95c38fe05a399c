package io.transactors.history.program;

/** The runs of one thread's blocks, or of one server's one-way requests, for the watchdog to read meanwhile. */
final class RunCounts {
    private int commits;
    private int runs;
    private int mostRunsOfOneBlock;

    synchronized void countRun(int numberInItsBlock) {
        runs++;
        mostRunsOfOneBlock = Math.max(mostRunsOfOneBlock, numberInItsBlock);
    }

    synchronized void countCommit() {
        commits++;
    }

    synchronized int commits() {
        return commits;
    }

    synchronized int runs() {
        return runs;
    }

    synchronized int mostRunsOfOneBlock() {
        return mostRunsOfOneBlock;
    }
}
