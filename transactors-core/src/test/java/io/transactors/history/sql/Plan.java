package io.transactors.history.sql;

import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;

/** The blocks of each thread. Each account belongs to the blocks or to one server, as members share no writes. */
record Plan(List<List<Block>> threads) {
    static final int SERVERS = 2;
    static final int BLOCKS_ACCOUNTS = 2;
    static final int ACCOUNTS = BLOCKS_ACCOUNTS + SERVERS;

    private static final int DEEPEST = 3;

    /** {@code mayFail} says whether some step can cost the block its transaction. Any other block has to end as planned. */
    record Block(int number, List<Step> steps, boolean throwsAtEnd, boolean mayFail) {}

    sealed interface Step {}

    /** Adds an entry to an account, in rows and in memory. */
    record Post(int id, int account, boolean rowsFirst) implements Step {}

    /** Compares an account's rows with its memory. */
    record Compare(int account, boolean rowsFirst) implements Step {}

    record Nested(List<Step> steps, Ending ending) implements Step {}

    record Request(int server, boolean ownThread, List<Step> steps) implements Step {}

    /** A statement that fails, caught with no nested block around it. On SQLite it also rolls back. */
    record CaughtFailure() implements Step {}

    record Cut(Cuts.Moment moment) implements Step {}

    enum Ending {
        RETURN,
        THROW,
        RETRY,
        FAILED_STATEMENT,
        CANCELLED_STATEMENT
    }

    static Plan random(long seed, int threads, int blocksEach) {
        Generator generator = new Generator(new SplittableRandom(seed));
        return new Plan(Stream.generate(() ->
                        Stream.generate(generator::block).limit(blocksEach).toList())
                .limit(threads)
                .toList());
    }

    private static final class Generator {
        private final SplittableRandom random;
        private int numbers;
        private boolean mayFail;

        Generator(SplittableRandom random) {
            this.random = random;
        }

        Block block() {
            mayFail = false;
            List<Step> steps = steps(-1, 0);
            return new Block(++numbers, steps, random.nextInt(8) == 0, mayFail);
        }

        /** Steps for the handler of {@code server}, or for the block itself if that is negative. */
        private List<Step> steps(int server, int depth) {
            return Stream.generate(() -> step(server, depth))
                    .limit(random.nextInt(1, 4))
                    .toList();
        }

        private Step step(int server, int depth) {
            int account = server < 0 ? random.nextInt(BLOCKS_ACCOUNTS) : BLOCKS_ACCOUNTS + server;
            int roll = random.nextInt(100);
            if (roll < 4) {
                mayFail = true;
                return roll == 0 ? new CaughtFailure() : new Cut(any(Cuts.Moment.values()));
            }
            if (roll < 22 && depth < DEEPEST) {
                Ending ending = any(Ending.values());
                mayFail |= ending == Ending.CANCELLED_STATEMENT;
                return new Nested(steps(server, depth + 1), ending);
            }
            if (roll < 38 && depth < DEEPEST && server + 1 < SERVERS) {
                int callee = random.nextInt(server + 1, SERVERS);
                return new Request(callee, random.nextInt(3) == 0, steps(callee, depth + 1));
            }
            return roll < 55
                    ? new Compare(account, random.nextBoolean())
                    : new Post(++numbers, account, random.nextBoolean());
        }

        private <T> T any(T[] choices) {
            return choices[random.nextInt(choices.length)];
        }
    }
}
