package io.transactors.waiting;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.LongAdder;

/** Runs blocks, and counts their runs and their commits. */
final class Runs {
    private final Style style;
    private final LongAdder runs = new LongAdder();
    private final LongAdder commits = new LongAdder();

    Runs(Style style) {
        this.style = style;
    }

    void run(Runnable body) {
        style.run(() -> {
            runs.increment();
            body.run();
        });
        commits.increment();
    }

    long count() {
        return runs.sum();
    }

    void assertAtMostForEachCommit(double most) {
        assertThat(runs.doubleValue() / commits.sum()).as("runs a commit").isBetween(1.0, most);
    }
}
