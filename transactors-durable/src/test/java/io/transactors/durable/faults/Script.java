package io.transactors.durable.faults;

import io.transactors.durable.faults.Step.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.AtomicLong;

/** Makes up one client's blocks. All clients use the same few keys, which move on so that the lists stay short. */
final class Script {
    private static final int KEYS_IN_USE = 6;
    private static final int ENTRIES_BEFORE_NEXT_KEY = 150;
    private static final int LONGEST_TIMER_MILLIS = 150;

    private final SplittableRandom random;
    private final AtomicLong entries;
    private final boolean knowsStamps;
    private Step timer;

    Script(long seed, AtomicLong entries, boolean knowsStamps) {
        this.random = new SplittableRandom(seed);
        this.entries = entries;
        this.knowsStamps = knowsStamps;
    }

    List<Step> next() {
        int dice = random.nextInt(100);
        if (dice < 15) {
            return List.of(step(Kind.READ), step(Kind.READ));
        }
        if (dice < 25) {
            return List.of(step(Kind.READ), step(Kind.READ), step(Kind.APPEND), step(Kind.SEND), step(Kind.THROW));
        }
        if (dice < 40 && timer != null) {
            Step cancel = new Step(Kind.CANCEL, timer.key(), entries.addAndGet(2), timer.entry());
            timer = null;
            return List.of(cancel);
        }
        List<Step> steps = new ArrayList<>();
        for (int left = random.nextInt(1, 5); left > 0; left--) {
            steps.add(step(anyKind()));
        }
        return steps;
    }

    /** Only a timer that is known to be set is cancelled. */
    void returned(List<Step> steps) {
        steps.stream().filter(step -> step.kind() == Kind.SCHEDULE).forEach(step -> timer = step);
    }

    private Kind anyKind() {
        int dice = random.nextInt(100);
        if (dice < 57) {
            return dice < 25 ? Kind.READ : Kind.APPEND;
        }
        if (dice < 82) {
            return dice < 72 ? Kind.SEND : Kind.FORWARD;
        }
        if (dice < 97) {
            return dice < 90 ? Kind.SCHEDULE : Kind.ROW;
        }
        return dice < 99 && knowsStamps ? Kind.STAMP : Kind.POISON;
    }

    private Step step(Kind kind) {
        long entry = entries.addAndGet(2);
        int firstKey = (int) (entry / ENTRIES_BEFORE_NEXT_KEY);
        long argument = switch (kind) {
            case FORWARD -> firstKey + random.nextInt(KEYS_IN_USE);
            case SCHEDULE -> random.nextInt(LONGEST_TIMER_MILLIS);
            default -> 0;
        };
        return new Step(kind, firstKey + random.nextInt(KEYS_IN_USE), entry, argument);
    }
}
