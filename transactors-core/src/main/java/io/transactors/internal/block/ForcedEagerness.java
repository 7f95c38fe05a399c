package io.transactors.internal.block;

import io.transactors.internal.rerun.Settings;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Makes ordinary blocks eager, so that the library's tests can hold both kinds to the same rules. The system property is
 * {@code all}, or a number that seeds a random half. It is read into a constant, so it is free when off.
 */
final class ForcedEagerness {
    private static final String PROPERTY = "transactors.internal.eager";
    private static final String MODE = System.getProperty(PROPERTY, "");

    static final boolean ON = !MODE.isEmpty();

    private static final boolean ALL = MODE.equals("all");
    private static final AtomicLong NEXT_SEED = new AtomicLong(ON && !ALL ? seed() : 0);

    private ForcedEagerness() {}

    static Settings applyTo(Settings settings) {
        return ALL || new SplittableRandom(NEXT_SEED.getAndIncrement()).nextBoolean() ? settings.withEager() : settings;
    }

    private static long seed() {
        try {
            return Long.parseLong(MODE);
        } catch (NumberFormatException e) {
            throw new IllegalArgumentException(PROPERTY + " must be 'all' or a number, but is '" + MODE + "'", e);
        }
    }
}
