package io.transactors.durable.faults;

import java.io.IOException;
import java.util.function.BooleanSupplier;

/** Commands and waits. A wait counts its looks and not the time, so that a run survives a suspended machine. */
final class Control {
    private static final int MILLIS_BETWEEN_LOOKS = 10;
    private static final int MOST_LOOKS = 9000;

    private Control() {}

    static void run(String... command) throws IOException, InterruptedException {
        if (new ProcessBuilder(command).inheritIO().start().waitFor() != 0) {
            throw new IOException(String.join(" ", command) + " failed");
        }
    }

    static void await(String what, BooleanSupplier condition) throws InterruptedException {
        if (!holdsWithin(MOST_LOOKS * MILLIS_BETWEEN_LOOKS, condition)) {
            throw new IllegalStateException("Waited in vain for " + what);
        }
    }

    static boolean holdsWithin(int millis, BooleanSupplier condition) throws InterruptedException {
        for (int look = 0; look < millis / MILLIS_BETWEEN_LOOKS; look++) {
            if (condition.getAsBoolean()) {
                return true;
            }
            Thread.sleep(MILLIS_BETWEEN_LOOKS);
        }
        return false;
    }
}
