package io.transactors.insight;

/**
 * The counts of one durable store in this JVM, since it was opened.
 *
 * @param name its database and table prefix
 * @param blocks how many blocks committed, a group counting as one
 * @param commits how many commits of the database those needed
 * @param queries how many round trips it made to PostgreSQL, or transactions on SQLite
 * @param conflicts how many runs were lost over a stored state
 * @param cacheMisses how often a handler had to wait for a state to be read
 * @param cachedBytes about how much heap the cached states take now
 * @param handled how many one-way requests and timers took effect
 * @param failedTries how many tries of those failed
 * @param deadLetters how many became dead letters
 * @param notUnderstood how often a key's requests were left for a JVM that understands them
 * @param cutCommits how many blocks lost their connection during the commit, and had to ask for its outcome
 */
public record StoreStats(
        String name,
        long blocks,
        long commits,
        long queries,
        long conflicts,
        long cacheMisses,
        long cachedBytes,
        long handled,
        long failedTries,
        long deadLetters,
        long notUnderstood,
        long cutCommits) {}
